#include "site/token.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <pthread.h>

/* Fetched once: looking the algorithm up costs more than hashing a token. */
static EVP_MD *algorithm;

static void fetch_algorithm(void)
{
    algorithm = EVP_MD_fetch(NULL, "SHA256", NULL);
}

bool sha256(struct span bytes, uint8_t digest[SHA256_BYTES])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, fetch_algorithm);
    return algorithm != NULL && EVP_Digest(bytes.data, bytes.len, digest, NULL, algorithm, NULL) == 1;
}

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
    return sha256(span_of_string(token), hash) || refuse(why, REASON_UNAVAILABLE, "Cannot hash the token.");
}
