/* The printed information. */
#include "card/printed.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct printed printed;

    if (printed_parse(span_of(data, size), &printed))
        g_assert_true(g_utf8_validate(printed.name, -1, NULL));
    return 0;
}
