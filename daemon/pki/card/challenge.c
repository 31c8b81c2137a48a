#include "pki/card/challenge.h"

#include <openssl/rand.h>
#include <openssl/rsa.h>

#include "card/card_auth.h"
#include "card/tlv.h"
#include "pki/card/usual_certificate.h"
#include "pki/card/verify_private.h"

#define TAG_AUTHENTICATION_TEMPLATE 0x7C
#define TAG_RESPONSE 0x82
#define HASH_MIN_BYTES 20
#define HASH_MAX_BYTES 64

static bool draw(size_t len, bool is_ec, struct blob *challenge, struct verdict *why)
{
    *challenge = blob_new(is_ec ? MIN(len, HASH_MAX_BYTES) : len);
    if (RAND_bytes(challenge->data, (int)challenge->len) != 1) {
        blob_free(challenge);
        return refuse(why, REASON_UNAVAILABLE, "The system gave no random bytes for a challenge. Try again.");
    }
    if (!is_ec)
        challenge->data[0] = 0; /* keeps the block below the modulus */
    return true;
}

static bool draw_for_any_key(struct span der, struct blob *challenge, struct verdict *why)
{
    g_autoptr(certificate_t) certificate = certificate_parse(der, object_title(OBJECT_CARD_AUTH), why);

    if (certificate == NULL)
        return false;
    if ((certificate->key_weaknesses & WEAK_KEY) != 0)
        return refuse(why, REASON_WEAK_ALGORITHM, "The card authentication certificate %s.",
                      weakness_explain(WEAK_KEY));

    const EVP_PKEY *key = X509_get0_pubkey(certificate->x509);
    return draw(((size_t)EVP_PKEY_get_bits(key) + 7) / 8, EVP_PKEY_get_base_id(key) == EVP_PKEY_EC, challenge,
                why);
}

/* A challenge vouches for nothing. The certificate is checked when it comes back with the response. */
bool challenge_make(struct span card_auth, struct blob *challenge, uint8_t certificate_digest[SHA256_BYTES],
                    struct verdict *why)
{
    g_auto(blob_t) der = {0};
    struct usual_certificate usual;

    *challenge = (struct blob){0};
    if (!card_auth_certificate(card_auth, &der, why))
        return false;
    digest_sha256(blob_span(der), certificate_digest);
    return usual_certificate_read(blob_span(der), &usual) ? draw(usual.modulus.len, false, challenge, why)
                                                          : draw_for_any_key(blob_span(der), challenge, why);
}

bool challenge_is_quick(struct span card_auth)
{
    g_auto(blob_t) der = {0};
    struct usual_certificate usual;
    struct verdict why;

    return card_auth_certificate(card_auth, &der, &why) && usual_certificate_read(blob_span(der), &usual);
}

bool challenge_certificate_digest(struct span card_auth, uint8_t digest[SHA256_BYTES], struct verdict *why)
{
    g_auto(blob_t) der = {0};

    if (!card_auth_certificate(card_auth, &der, why))
        return false;
    digest_sha256(blob_span(der), digest);
    return true;
}

/* 0 and 1 are their own signatures under any key. */
static bool is_trivial(struct span challenge)
{
    bool trivial = true;

    for (size_t i = 0; i + 1 < challenge.len; i++)
        trivial = trivial && challenge.data[i] == 0;
    return trivial;
}

static bool rsa_answers(EVP_PKEY *key, struct span challenge, struct span response)
{
    g_autoptr(EVP_PKEY_CTX) context = EVP_PKEY_CTX_new(key, NULL);
    g_auto(blob_t) block = blob_new((size_t)EVP_PKEY_get_size(key));
    size_t len = block.len;

    return !is_trivial(challenge) && context != NULL && EVP_PKEY_verify_recover_init(context) == 1
        && EVP_PKEY_CTX_set_rsa_padding(context, RSA_NO_PADDING) > 0
        && EVP_PKEY_verify_recover(context, block.data, &len, response.data, response.len) == 1
        && span_equal(span_of(block.data, len), challenge);
}

/* Kept, as a new one takes dozens of allocations to fill. Nothing in it is secret. */
static BN_CTX *thread_scratch(void)
{
    static GPrivate kept = G_PRIVATE_INIT((GDestroyNotify)BN_CTX_free);

    if (g_private_get(&kept) == NULL)
        g_private_set(&kept, BN_CTX_new());
    return g_private_get(&kept);
}

/* The same, since making an EVP_PKEY for one use takes OpenSSL 3.0 longer than the arithmetic. */
static bool usual_rsa_answers(const BIGNUM *modulus, struct span challenge, struct span response)
{
    size_t size = (size_t)BN_num_bytes(modulus);

    if (challenge.len != size || response.len > size || is_trivial(challenge))
        return false;
    BN_CTX *scratch = thread_scratch();

    if (scratch == NULL)
        return false;
    BN_CTX_start(scratch);
    BIGNUM *asked = BN_CTX_get(scratch), *given = BN_CTX_get(scratch), *exponent = BN_CTX_get(scratch);
    BIGNUM *power = BN_CTX_get(scratch); /* NULL if any of those is */
    bool answers = power != NULL && BN_bin2bn(challenge.data, (int)challenge.len, asked) != NULL
        && BN_bin2bn(response.data, (int)response.len, given) != NULL && BN_cmp(given, modulus) < 0
        && BN_set_word(exponent, RSA_F4) == 1
        && BN_mod_exp_mont(power, given, exponent, modulus, scratch, NULL) == 1 && BN_cmp(power, asked) == 0;

    BN_CTX_end(scratch);
    return answers;
}

static bool ecdsa_answers(EVP_PKEY *key, struct span challenge, struct span response)
{
    g_autoptr(EVP_PKEY_CTX) context = EVP_PKEY_CTX_new(key, NULL);

    return challenge.len >= HASH_MIN_BYTES && challenge.len <= HASH_MAX_BYTES && context != NULL
        && EVP_PKEY_verify_init(context) == 1
        && EVP_PKEY_verify(context, response.data, response.len, challenge.data, challenge.len) == 1;
}

bool challenge_answered(const struct examined *certificate, struct span challenge, struct span response)
{
    EVP_PKEY *key = certificate->key;
    struct span inside = tlv_unwrap(response, TAG_AUTHENTICATION_TEMPLATE);

    if (inside.len < response.len)
        response = tlv_unwrap(inside, TAG_RESPONSE);
    if (key == NULL)
        return certificate->modulus != NULL && usual_rsa_answers(certificate->modulus, challenge, response);
    return EVP_PKEY_get_base_id(key) == EVP_PKEY_EC ? ecdsa_answers(key, challenge, response)
                                                    : rsa_answers(key, challenge, response);
}
