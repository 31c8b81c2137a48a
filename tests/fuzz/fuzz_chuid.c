/* The CHUID. */
#include "card/chuid.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct chuid chuid, covered;
    struct verdict why;

    if (!chuid_parse(span_of(data, size), "The CHUID", &chuid, &why))
        return 0;
    /* All that is believed must be among what the signature covers. */
    g_auto(blob_t) content = chuid_signed_bytes(&chuid, size % 2 == 1);
    g_assert_true(chuid_parse(blob_span(content), "The CHUID", &covered, &why));
    g_assert_true(fascn_equal(&chuid.fascn, &covered.fascn) && chuid.expires == covered.expires);
    g_assert_true(span_equal(span_of(chuid.guid, UUID_BYTES), span_of(covered.guid, UUID_BYTES)));
    return 0;
}
