/* XML's white space. */
#pragma once

#include "base/span.h"

static inline bool xml_is_space(uint8_t c)
{
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static inline void xml_skip_space(struct span *in)
{
    while (in->len > 0 && xml_is_space(in->data[0]))
        span_skip(in, 1);
}
