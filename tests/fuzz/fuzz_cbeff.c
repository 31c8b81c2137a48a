/* The CBEFF envelope and the minutiae record in it. */
#include "card/cbeff.h"
#include "card/minutiae.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bool recognized = cbeff_recognize(span_of(data, size));
    struct cbeff cbeff;
    struct verdict why;
    size_t fingers;

    minutiae_count_usable(span_of(data, size), &fingers, &why);
    if (!cbeff_parse(span_of(data, size), "The record", &cbeff, &why))
        return 0;
    g_assert_true(recognized && cbeff.signed_bytes.len + cbeff.signature.len == cbeff.whole.len);
    minutiae_count_usable(cbeff.record, &fingers, &why);
    return 0;
}
