/* Splits valid UTF-8 into XML's tags and text. */
#pragma once

#include "base/span.h"

enum xml_token_kind {
    XML_START_TAG,
    XML_END_TAG,
    XML_EMPTY_TAG,
    XML_TEXT,      /* as it stands, from CDATA too */
    XML_CHARACTER, /* from a reference */
    XML_ASIDE,     /* a comment or a processing instruction */
};

struct xml_token {
    enum xml_token_kind kind;
    struct span text; /* of a tag, its name */
    gunichar character;
};

static inline bool xml_is_space(uint8_t c)
{
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static inline void xml_skip_space(struct span *in)
{
    while (in->len > 0 && xml_is_space(in->data[0]))
        span_skip(in, 1);
}

/* Takes from the front of `in`, which is not empty. Returns NULL, or what is wrong, such as a DOCTYPE. */
const char *xml_take_token(struct span *in, struct xml_token *out);
