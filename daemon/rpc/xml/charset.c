#include "rpc/xml/charset.h"

#include <string.h>

#define UTF8_BOM "\xef\xbb\xbf"
#define DECLARATION_MAX 200

static const struct {
    const char *label, *charset;
} single_byte_charsets[] = {
    {"iso-8859-1", "ISO-8859-1"}, {"iso8859-1", "ISO-8859-1"}, {"iso_8859-1", "ISO-8859-1"},
    {"latin1", "ISO-8859-1"},     {"latin-1", "ISO-8859-1"},   {"iso-8859-15", "ISO-8859-15"},
    {"windows-1252", "CP1252"},   {"cp1252", "CP1252"},
};

static struct span trim(struct span text)
{
    while (text.len > 0 && g_ascii_isspace(text.data[0]))
        span_skip(&text, 1);
    while (text.len > 0 && (text.data[text.len - 1] == '\0' || g_ascii_isspace(text.data[text.len - 1])))
        text.len--;
    return text;
}

/* With no byte-order mark, the first character tells: in XML it is always ASCII. */
static const char *utf16_charset(struct span body)
{
    if (body.len < 2)
        return NULL;
    if (span_starts_with(body, "\xff\xfe") || (body.data[0] != 0 && body.data[1] == 0))
        return "UTF-16LE";
    return span_starts_with(body, "\xfe\xff") || body.data[0] == 0 ? "UTF-16BE" : NULL;
}

static const char *declared_charset(struct span text)
{
    if (!span_starts_with(text, "<?xml"))
        return NULL;
    g_autofree char *declaration = g_strndup((const char *)text.data, MIN(text.len, DECLARATION_MAX));
    declaration[strcspn(declaration, ">")] = '\0';

    char *label = strstr(declaration, "encoding");
    if (label == NULL)
        return NULL;
    label += strlen("encoding");
    label += strspn(label, " \t\r\n=\"'");
    label[strcspn(label, "\"'")] = '\0';
    for (size_t i = 0; i < G_N_ELEMENTS(single_byte_charsets); i++) {
        if (g_ascii_strcasecmp(label, single_byte_charsets[i].label) == 0)
            return single_byte_charsets[i].charset;
    }
    return NULL;
}

/* An unfinished character at the end, such as one NUL byte after UTF-16, is dropped. */
static bool convert(struct span bytes, const char *charset, struct blob *out, struct verdict *why)
{
    gsize read;

    out->data = (uint8_t *)g_convert((const char *)bytes.data, (gssize)bytes.len, "UTF-8", charset, &read,
                                     &out->len, NULL);
    if (out->data == NULL)
        refuse(why, REASON_MALFORMED, "The call is not valid %s.", charset);
    return out->data != NULL;
}

bool xml_to_utf8(struct span body, struct span *text, struct blob *storage, struct verdict *why)
{
    const char *charset = utf16_charset(body);

    if (charset == NULL) {
        body = *text = trim(body);
        if (span_is_ascii(body) && (body.len == 0 || memchr(body.data, '\0', body.len) == NULL))
            return true;
        charset = declared_charset(body);
    }
    if (charset != NULL) {
        if (!convert(body, charset, storage, why))
            return false;
        body = blob_span(*storage);
    }
    if (span_starts_with(body, UTF8_BOM))
        span_skip(&body, strlen(UTF8_BOM));
    *text = trim(body);
    return g_utf8_validate_len((const char *)text->data, text->len, NULL)
        || refuse(why, REASON_MALFORMED,
                  "The call has a NUL or bytes that are not UTF-8. Send UTF-8 or UTF-16, or declare "
                  "ISO-8859-1 or windows-1252.");
}
