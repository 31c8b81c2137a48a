/* The certificate container with its gzip, and the challenge that is made from it. */
#include "card/card_auth.h"
#include "pki/card/challenge.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_auto(blob_t) der = {0}, challenge = {0};
    uint8_t digest[SHA256_BYTES];
    struct verdict why;

    if (card_auth_certificate(span_of(data, size), &der, &why))
        g_assert_true(der.len <= MAX(size, CARD_CERTIFICATE_MAX_BYTES));
    if (challenge_make(span_of(data, size), &challenge, digest, &why))
        g_assert_true(challenge.len >= SHA256_BYTES);
    return 0;
}
