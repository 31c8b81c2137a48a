#include "rpc/xml/tokens.h"

#include <string.h>

#define REFERENCE_MAX 16 /* "&#x0010FFFF;" with room to spare */

static bool take_byte_if(struct span *in, uint8_t wanted)
{
    return in->len > 0 && in->data[0] == wanted && span_skip(in, 1);
}

/* Takes what is between `opening`, which `in` starts with, and the next `closing`. */
static bool take_between(struct span *in, const char *opening, const char *closing, struct span *inside)
{
    span_skip(in, strlen(opening));
    const uint8_t *end = memmem(in->data, in->len, closing, strlen(closing));

    return end != NULL && span_take(in, (size_t)(end - in->data), inside) && span_skip(in, strlen(closing));
}

/* XML-RPC has no attributes, but some libraries declare a namespace. */
static void skip_attributes(struct span *in)
{
    struct span value;

    while (in->len > 0 && in->data[0] != '>' && in->data[0] != '/' && in->data[0] != '<') {
        if (in->data[0] == '"')
            take_between(in, "\"", "\"", &value);
        else if (in->data[0] == '\'')
            take_between(in, "'", "'", &value);
        else
            span_skip(in, 1);
    }
}

static const char *take_tag(struct span *in, struct xml_token *out)
{
    size_t len = 0;

    span_skip(in, 1);
    out->kind = take_byte_if(in, '/') ? XML_END_TAG : XML_START_TAG;
    while (len < in->len && in->data[len] != '>' && in->data[len] != '/' && !xml_is_space(in->data[len]))
        len++;
    span_take(in, len, &out->text);
    skip_attributes(in);
    if (out->kind == XML_START_TAG && take_byte_if(in, '/'))
        out->kind = XML_EMPTY_TAG;
    return take_byte_if(in, '>') ? NULL : "a tag is not finished";
}

static const char *take_markup(struct span *in, struct xml_token *out)
{
    if (in->len < 2 || (in->data[1] != '!' && in->data[1] != '?'))
        return take_tag(in, out);
    out->kind = XML_ASIDE;
    if (span_starts_with(*in, "<?"))
        return take_between(in, "<?", "?>", &out->text) ? NULL : "a declaration is not finished";
    if (span_starts_with(*in, "<!--"))
        return take_between(in, "<!--", "-->", &out->text) ? NULL : "a comment is not finished";
    if (!span_starts_with(*in, "<![CDATA["))
        return "a DOCTYPE is not allowed";
    out->kind = XML_TEXT;
    return take_between(in, "<![CDATA[", "]]>", &out->text) ? NULL : "a CDATA section is not finished";
}

/* 0 if it names no character. */
static gunichar referenced_character(struct span reference)
{
    static const char *const entities[] = {"<lt", ">gt", "&amp", "\"quot", "'apos"};
    char name[REFERENCE_MAX + 1] = {0};
    guint64 code = 0;

    if (reference.len > REFERENCE_MAX)
        return 0;
    memcpy(name, reference.data, reference.len);
    for (size_t i = 0; i < G_N_ELEMENTS(entities); i++) {
        if (strcmp(name, entities[i] + 1) == 0)
            return (gunichar)entities[i][0];
    }
    bool hex = name[1] == 'x';
    if (name[0] != '#'
        || !g_ascii_string_to_unsigned(name + 1 + hex, hex ? 16 : 10, 1, 0x10ffff, &code, NULL))
        return 0;
    return g_unichar_validate((gunichar)code) ? (gunichar)code : 0;
}

static const char *take_reference(struct span *in, struct xml_token *out)
{
    out->kind = XML_CHARACTER;
    out->character = take_between(in, "&", ";", &out->text) ? referenced_character(out->text) : 0;
    return out->character != 0 ? NULL : "an ampersand starts no known character reference; write it as &amp;";
}

const char *xml_take_token(struct span *in, struct xml_token *out)
{
    size_t len = 0;

    if (in->data[0] == '<')
        return take_markup(in, out);
    if (in->data[0] == '&')
        return take_reference(in, out);
    while (len < in->len && in->data[len] != '<' && in->data[len] != '&')
        len++;
    out->kind = XML_TEXT;
    span_take(in, len, &out->text);
    return NULL;
}
