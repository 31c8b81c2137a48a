#include "rpc/xml/usual_call.h"

#include <string.h>

#include "rpc/xml/filter.h"
#include "rpc/xml/space.h"

#define TEXT_SIZE 256
#define INT_DIGITS_MAX 9

static inline bool take_at_once(struct span *in, const char *text)
{
    return in->len >= strlen(text) && memcmp(in->data, text, strlen(text)) == 0
        && span_skip(in, strlen(text));
}

static inline bool take(struct span *in, const char *text)
{
    xml_skip_space(in);
    return take_at_once(in, text);
}

/* The rest of the call is ASCII too, so the encoding that it names does not matter. */
static bool skip_declaration(struct span *in)
{
    if (!take(in, "<?xml "))
        return true;
    while (in->len > 0 && in->data[0] >= ' ' && in->data[0] <= '~' && in->data[0] != '?')
        span_skip(in, 1);
    return take(in, "?>");
}

/* Up to the next tag, with no space, as that counts in some elements and not in others. */
static bool take_word(struct span *in, char *out, size_t size)
{
    size_t len = 0;

    for (; len < in->len && in->data[len] != '<'; len++) {
        uint8_t c = in->data[len];

        if (c <= ' ' || c > '~' || c == '&' || c == '>' || len + 1 == size)
            return false;
        out[len] = (char)c;
    }
    out[len] = '\0';
    return len > 0 && span_skip(in, len);
}

/* base64_decode also passes over two kinds of space that XML forbids. */
static bool take_base64(struct span *in, struct blob *out)
{
    const uint8_t *end = in->len > 0 ? memchr(in->data, '<', in->len) : NULL;
    struct span digits;

    return end != NULL && span_take(in, (size_t)(end - in->data), &digits)
        && memchr(digits.data, '\f', digits.len) == NULL && memchr(digits.data, '\v', digits.len) == NULL
        && base64_decode(digits, out) && out->len > 0 && take(in, "</base64>");
}

static bool take_opening(struct span *in, char name[USUAL_NAME_SIZE])
{
    return skip_declaration(in) && take(in, "<methodCall>") && take(in, "<methodName>")
        && take_word(in, name, USUAL_NAME_SIZE) && take(in, "</methodName>") && take(in, "<params>")
        && take(in, "<param>") && take(in, "<value>");
}

static bool take_closing(struct span *in)
{
    bool matches =
        take(in, "</value>") && take(in, "</param>") && take(in, "</params>") && take(in, "</methodCall>");

    xml_skip_space(in);
    return matches && in->len == 0;
}

bool usual_lookup_read(struct span body, struct fascn *out)
{
    g_auto(blob_t) bytes = {0};
    char name[USUAL_NAME_SIZE];
    struct verdict why;

    return take_opening(&body, name) && strcmp(name, "KeyLookup") == 0 && take(&body, "<base64>")
        && take_base64(&body, &bytes) && take_closing(&body) && fascn_parse(blob_span(bytes), out, &why);
}

static xmlrpc_value *take_int(struct span *in, const char *end_tag)
{
    char word[INT_DIGITS_MAX + 1];
    guint64 number;

    return take_word(in, word, sizeof word)
            && g_ascii_string_to_unsigned(word, 10, 0, INT32_MAX, &number, NULL) && take(in, end_tag)
        ? int_value((int)number)
        : NULL;
}

static xmlrpc_value *take_string(struct span *in)
{
    char word[TEXT_SIZE];
    xmlrpc_value *value = take_word(in, word, sizeof word) && take(in, "</string>") ? text_value(word) : NULL;

    explicit_bzero(word, sizeof word); /* a scan holds the TPK */
    return value;
}

static xmlrpc_value *take_scalar(struct span *in)
{
    g_auto(blob_t) bytes = {0};

    if (take(in, "<base64>"))
        return take_base64(in, &bytes) ? bytes_value(blob_span(bytes)) : NULL;
    if (take(in, "<string>"))
        return take_string(in);
    if (take(in, "<int>"))
        return take_int(in, "</int>");
    if (take(in, "<i4>"))
        return take_int(in, "</i4>");
    if (take(in, "<boolean>1</boolean>"))
        return bool_value(true);
    return take(in, "<boolean>0</boolean>") ? bool_value(false) : NULL;
}

static xmlrpc_value *take_struct(struct span *in)
{
    g_autoptr(xmlrpc_value) structure = struct_value();
    char name[USUAL_NAME_SIZE];

    for (int count = 1; take(in, "<member>"); count++) {
        if (count > CALL_MAX_MEMBERS || !take(in, "<name>") || !take_word(in, name, sizeof name)
            || !take(in, "</name>") || !take(in, "<value>"))
            return NULL;
        struct_add(&structure, name, take_scalar(in));
        /* A repeated member adds nothing to the count. */
        if (value_count(structure) != count || !take(in, "</value>") || !take(in, "</member>"))
            return NULL;
    }
    return take(in, "</struct>") ? g_steal_pointer(&structure) : NULL;
}

bool usual_call_read(struct span body, char name[USUAL_NAME_SIZE], xmlrpc_value **parameters)
{
    *parameters = NULL;
    if (!take_opening(&body, name))
        return false;
    *parameters = array_value();
    array_add(parameters, take(&body, "<struct>") ? take_struct(&body) : take_scalar(&body));
    if (!take_closing(&body))
        g_clear_pointer(parameters, value_unref);
    return *parameters != NULL;
}
