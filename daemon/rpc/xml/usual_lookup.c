#include "rpc/xml/usual_lookup.h"

#include <string.h>

#include "rpc/xml/space.h"

#define FASCN_BASE64_DIGITS 34

static inline bool take(struct span *in, const char *text)
{
    xml_skip_space(in);
    return span_starts_with(*in, text) && span_skip(in, strlen(text));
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

static bool take_fascn(struct span *in, struct fascn *out)
{
    g_auto(blob_t) bytes = {0};
    struct span digits;
    struct verdict why;

    xml_skip_space(in);
    return span_take(in, FASCN_BASE64_DIGITS, &digits) && take(in, "==") && base64_decode(digits, &bytes)
        && fascn_parse(blob_span(bytes), out, &why);
}

bool usual_lookup_read(struct span body, struct fascn *out)
{
    bool matches = skip_declaration(&body) && take(&body, "<methodCall>")
        && take(&body, "<methodName>KeyLookup</methodName>") && take(&body, "<params>")
        && take(&body, "<param>") && take(&body, "<value>") && take(&body, "<base64>")
        && take_fascn(&body, out) && take(&body, "</base64>") && take(&body, "</value>")
        && take(&body, "</param>") && take(&body, "</params>") && take(&body, "</methodCall>");

    xml_skip_space(&body);
    return matches && body.len == 0;
}
