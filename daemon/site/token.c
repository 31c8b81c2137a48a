#include "site/token.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>

#include "pki/algorithm.h"

bool random_fill(void *out, size_t len, struct verdict *why)
{
    return RAND_bytes(out, (int)len) == 1
        || refuse(why, REASON_UNAVAILABLE, "The system gave no random bytes.");
}

bool token_new(char token[TOKEN_TEXT_SIZE], uint8_t hash[SHA256_BYTES], struct verdict *why)
{
    uint8_t bytes[TOKEN_BYTES];

    if (!random_fill(bytes, sizeof bytes, why))
        return false;
    hex_encode(span_of(bytes, sizeof bytes), token);
    OPENSSL_cleanse(bytes, sizeof bytes);
    digest_sha256(span_of_string(token), hash);
    return true;
}
