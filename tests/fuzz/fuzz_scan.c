/* The PDF417, the stripe, and a key alone. */
#include "card/scan.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct scan scan;
    struct verdict why;

    scan_parse_tpk(span_of(data, size), scan.tpk);
    if (scan_parse(span_of(data, size), &scan, &why))
        g_assert_true(g_utf8_validate(scan.name, -1, NULL)
                      && (scan.expires == 0 || date_valid(scan.expires)));
    return 0;
}
