#include "pki/card/challenge.h"

#include <openssl/rand.h>
#include <openssl/rsa.h>

#include "card/card_auth.h"
#include "card/tlv.h"
#include "pki/card/verify_private.h"

#define TAG_AUTHENTICATION_TEMPLATE 0x7C
#define TAG_RESPONSE 0x82
#define HASH_MIN_BYTES 20
#define HASH_MAX_BYTES 64

const struct certificate *card_auth_parse(struct span card_auth, struct verdict *why)
{
    g_auto(blob_t) der = {0};

    return card_auth_certificate(card_auth, &der, why)
        ? certificate_parse(blob_span(der), "The card authentication certificate", why)
        : NULL;
}

bool challenge_make(struct span card_auth, struct blob *challenge, uint8_t certificate_digest[SHA256_BYTES],
                    struct verdict *why)
{
    g_autoptr(certificate_t) certificate = card_auth_parse(card_auth, why);

    *challenge = (struct blob){0};
    if (certificate == NULL)
        return false;
    if ((certificate->key_weaknesses & WEAK_KEY) != 0)
        return refuse(why, REASON_WEAK_ALGORITHM, "The card authentication certificate %s.",
                      weakness_explain(WEAK_KEY));

    const EVP_PKEY *key = X509_get0_pubkey(certificate->x509);
    bool is_ec = EVP_PKEY_get_base_id(key) == EVP_PKEY_EC;
    size_t key_bytes = ((size_t)EVP_PKEY_get_bits(key) + 7) / 8;
    *challenge = blob_new(is_ec ? MIN(key_bytes, HASH_MAX_BYTES) : key_bytes);
    if (RAND_bytes(challenge->data, (int)challenge->len) != 1) {
        blob_free(challenge);
        return refuse(why, REASON_UNAVAILABLE, "The system gave no random bytes for a challenge. Try again.");
    }
    if (!is_ec)
        challenge->data[0] = 0; /* keeps the block below the modulus */
    digest_sha256(blob_span(certificate->der), certificate_digest);
    return true;
}

bool challenge_certificate_digest(struct span card_auth, uint8_t digest[SHA256_BYTES], struct verdict *why)
{
    g_autoptr(certificate_t) certificate = card_auth_parse(card_auth, why);

    if (certificate != NULL)
        digest_sha256(blob_span(certificate->der), digest);
    return certificate != NULL;
}

static bool rsa_answers(EVP_PKEY *key, struct span challenge, struct span response)
{
    g_autoptr(EVP_PKEY_CTX) context = EVP_PKEY_CTX_new(key, NULL);
    g_auto(blob_t) block = blob_new((size_t)EVP_PKEY_get_size(key));
    size_t len = block.len;

    /* 0 and 1 are their own signatures under any key. */
    bool trivial = true;
    for (size_t i = 0; i + 1 < challenge.len; i++)
        trivial = trivial && challenge.data[i] == 0;

    return !trivial && context != NULL && EVP_PKEY_verify_recover_init(context) == 1
        && EVP_PKEY_CTX_set_rsa_padding(context, RSA_NO_PADDING) > 0
        && EVP_PKEY_verify_recover(context, block.data, &len, response.data, response.len) == 1
        && span_equal(span_of(block.data, len), challenge);
}

static bool ecdsa_answers(EVP_PKEY *key, struct span challenge, struct span response)
{
    g_autoptr(EVP_PKEY_CTX) context = EVP_PKEY_CTX_new(key, NULL);

    return challenge.len >= HASH_MIN_BYTES && challenge.len <= HASH_MAX_BYTES && context != NULL
        && EVP_PKEY_verify_init(context) == 1
        && EVP_PKEY_verify(context, response.data, response.len, challenge.data, challenge.len) == 1;
}

bool challenge_answered(const struct certificate *certificate, struct span challenge, struct span response)
{
    EVP_PKEY *key = X509_get0_pubkey(certificate->x509);
    struct span inside = tlv_unwrap(response, TAG_AUTHENTICATION_TEMPLATE);

    if ((certificate->key_weaknesses & WEAK_KEY) != 0)
        return false;
    if (inside.len < response.len)
        response = tlv_unwrap(inside, TAG_RESPONSE);
    return EVP_PKEY_get_base_id(key) == EVP_PKEY_EC ? ecdsa_answers(key, challenge, response)
                                                    : rsa_answers(key, challenge, response);
}
