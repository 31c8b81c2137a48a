/* The TPK's container, and its cipher. */
#include "card/tpk.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_auto(blob_t) enciphered = {0}, deciphered = {0};
    struct span input = span_of(data, size), unpadded = input;
    uint8_t key[TPK_BYTES];
    struct verdict why;

    tpk_unpad(&unpadded);
    if (!tpk_parse(input, key, &why) || !tpk_encipher(key, input, &enciphered)
        || !tpk_decipher(key, blob_span(enciphered), &deciphered))
        return 0;
    unpadded = blob_span(deciphered);
    g_assert_true(tpk_unpad(&unpadded) && span_equal(unpadded, input));
    return 0;
}
