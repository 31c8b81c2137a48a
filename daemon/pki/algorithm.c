#include "pki/algorithm.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/rsa.h>
#include <pthread.h>

#define RSA_LEGACY_BITS 1024
#define RSA_MIN_BITS 2048
#define RSA_MAX_BITS 8192
#define PSS_DEFAULT_SALT_BYTES 20

/* RSA-2048 with PKCS#1 padding, as on a Legacy TWIC. The key serves nothing else. */
#define SHA1_SAMPLE_TEXT "twicd"
#define SHA1_SAMPLE_KEY                                                                                      \
    "MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAxI1+4eNH3eIH5W8TUS79QmUY28cqrXw3IyzRJwfgDnw54SYH+0TF2YL/"   \
    "+ejZq/Oe+UWb4uRWXBJfC0qDBhsaqQxjQdwKwNpoPPeAjEU+wXzb7fJoleiAfdK41xCxdx+R9VQv7WE22Rri4FbkBEDMm90fEP/e"   \
    "N3T5Lnov+CRS4CW3T2+Zb+T3iEdMYx2gNpLLSU1pgYcYpJkgXXjP262NYugYDKOQTAh2eqn99ejLlXBjDnQIsxJvupiahZxwFKRx"   \
    "dIvPtfYnQZwBJTUvM4G7gtFrlUyuALDCg5O6OL4YNp9r+hJS+wgsDoRuILzUqRHpvrOEU+W5w1Bf8RbeKomSGQIDAQAB"
#define SHA1_SAMPLE_SIGNATURE                                                                                \
    "hAuUk5T7xwg1PfQg3uxC5giE2IYoSovpw+qg7JSP8HhM/v/LZxkdkv6bFgoc3uPYeUkvYPE5PQejttnpkuuzwQlxPePuXwNAMfHB"   \
    "5989YpUI0DKKEVToOFnXbP/ci2aYZKb8N168550+9/z3PM8fN7TfYBDzVKrhwto0Hf5+pRcVKen+R3uJteTGbQgRu9Hh3Ie/8gSR"   \
    "Irhp3sKaaqSQH3VHxGaijRiUH5dxF8GGoAUvLeM+gXN/xzeT405qzkvl57TeN3GZOFJgM1DlB8+7r429CUpQ3r3FaZBLoxdPwTvx"   \
    "VxcOTA61aY7VfHeJ9UVD+QE3hNfNP3SHUJMxs6IKjg=="

unsigned weakness_of_digest(int nid)
{
    if (nid == NID_sha224 || nid == NID_sha256 || nid == NID_sha384 || nid == NID_sha512)
        return 0;
    return nid == NID_sha1 ? WEAK_SHA1 : WEAK_DIGEST;
}

static unsigned weakness_of_rsa(const EVP_PKEY *key)
{
    g_autoptr(BIGNUM) exponent = NULL;
    int bits = EVP_PKEY_get_bits(key);

    /* With an exponent of 1, anyone can sign. */
    if (bits < RSA_LEGACY_BITS || bits > RSA_MAX_BITS
        || EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_RSA_E, &exponent) != 1 || !BN_is_odd(exponent)
        || BN_is_one(exponent))
        return WEAK_KEY;
    return bits < RSA_MIN_BITS ? WEAK_RSA_1024 : 0;
}

static unsigned weakness_of_curve(const EVP_PKEY *key)
{
    char name[64];
    int curve = EVP_PKEY_get_group_name(key, name, sizeof name, NULL) == 1 ? OBJ_sn2nid(name) : NID_undef;

    return curve == NID_X9_62_prime256v1 || curve == NID_secp384r1 || curve == NID_secp521r1 ? 0 : WEAK_KEY;
}

unsigned weakness_of_key(const EVP_PKEY *key)
{
    int type = key != NULL ? EVP_PKEY_get_base_id(key) : EVP_PKEY_NONE;

    if (type == EVP_PKEY_RSA || type == EVP_PKEY_RSA_PSS)
        return weakness_of_rsa(key);
    return type == EVP_PKEY_EC ? weakness_of_curve(key) : WEAK_KEY;
}

static bool sha1_verified;

static void try_sha1_sample(void)
{
    const struct signature_scheme scheme = {.key = NID_rsaEncryption, .digest = NID_sha1};
    g_auto(blob_t) der = {0}, signature = {0};
    struct digest digest;

    base64_decode(span_of_string(SHA1_SAMPLE_KEY), &der);
    base64_decode(span_of_string(SHA1_SAMPLE_SIGNATURE), &signature);
    const uint8_t *at = der.data;
    EVP_PKEY *key = d2i_PUBKEY(NULL, &at, (long)der.len);

    sha1_verified = digest_compute(NID_sha1, span_of_string(SHA1_SAMPLE_TEXT), &digest)
        && signature_verify(&scheme, key, &digest, blob_span(signature));
    EVP_PKEY_free(key);
    ERR_clear_error();
}

bool system_verifies_sha1(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, try_sha1_sample);
    return sha1_verified;
}

unsigned weakness_refused(unsigned weaknesses, const struct trust_policy *policy)
{
    unsigned allowed = (policy->allow_sha1 ? WEAK_SHA1 : 0) | (policy->allow_rsa_1024 ? WEAK_RSA_1024 : 0);

    if ((weaknesses & WEAK_SHA1) != 0 && !system_verifies_sha1())
        allowed &= ~(unsigned)WEAK_SHA1;
    return weaknesses & ~allowed;
}

const char *weakness_explain(unsigned weaknesses)
{
    if ((weaknesses & WEAK_KEY) != 0)
        return "uses a key that is never accepted. Keys must be RSA of 2048 to 8192 bits, P-256, P-384 or "
               "P-521";
    if ((weaknesses & WEAK_DIGEST) != 0)
        return "uses a digest that is never accepted, such as MD5. It must be issued again with SHA-256";
    if ((weaknesses & WEAK_RSA_1024) != 0)
        return "uses an RSA key of under 2048 bits, which is refused unless RSA-1024 is switched on";
    if (!system_verifies_sha1())
        return "uses SHA-1, which this system's cryptographic policy forbids, so it cannot be checked. "
               "Legacy TWICs "
               "need a system that allows SHA-1 signatures";
    return "uses SHA-1, which is switched off. Legacy TWICs may need it switched on";
}

bool digest_compute(int nid, struct span bytes, struct digest *out)
{
    const EVP_MD *type = EVP_get_digestbynid(nid);

    return type != NULL && EVP_Digest(bytes.data, bytes.len, out->bytes, &out->len, type, NULL) == 1;
}

static EVP_MD *sha256;

static void fetch_sha256(void)
{
    sha256 = EVP_MD_fetch(NULL, "SHA256", NULL);
}

void digest_sha256(struct span bytes, uint8_t out[SHA256_BYTES])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT; /* finding it takes longer than a short digest */

    pthread_once(&once, fetch_sha256);
    /* Only a lack of memory makes it fail, which ends the program everywhere else too. */
    if (sha256 == NULL || EVP_Digest(bytes.data, bytes.len, out, NULL, sha256, NULL) != 1)
        g_error("OpenSSL cannot compute SHA-256");
}

static int pss_digest(const X509_ALGOR *algorithm)
{
    return algorithm != NULL ? OBJ_obj2nid(algorithm->algorithm) : NID_sha1;
}

static bool parse_pss(const X509_ALGOR *algorithm, struct signature_scheme *out)
{
    g_autoptr(RSA_PSS_PARAMS) pss =
        ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(RSA_PSS_PARAMS), algorithm->parameter);
    g_autoptr(X509_ALGOR) mask = NULL;

    if (pss == NULL)
        return false;
    if (pss->maskGenAlgorithm != NULL) {
        mask = ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(X509_ALGOR), pss->maskGenAlgorithm->parameter);
        if (mask == NULL || OBJ_obj2nid(pss->maskGenAlgorithm->algorithm) != NID_mgf1)
            return false;
    }
    long salt = pss->saltLength != NULL ? ASN1_INTEGER_get(pss->saltLength) : PSS_DEFAULT_SALT_BYTES;
    *out =
        (struct signature_scheme){NID_rsassaPss, pss_digest(pss->hashAlgorithm), pss_digest(mask), (int)salt};
    return salt >= 0 && salt <= RSA_MAX_BITS / 8;
}

bool signature_scheme_parse(const X509_ALGOR *algorithm, struct signature_scheme *out)
{
    int nid = OBJ_obj2nid(algorithm->algorithm);

    *out = (struct signature_scheme){0};
    if (nid == NID_rsassaPss)
        return parse_pss(algorithm, out);
    if (OBJ_find_sigid_algs(nid, &out->digest, &out->key) != 1)
        out->key = nid;
    return out->key == NID_rsaEncryption || out->key == NID_X9_62_id_ecPublicKey;
}

static bool use_pss(EVP_PKEY_CTX *context, const struct signature_scheme *scheme)
{
    const EVP_MD *mask = EVP_get_digestbynid(scheme->mask_digest);

    return mask != NULL && EVP_PKEY_CTX_set_rsa_padding(context, RSA_PKCS1_PSS_PADDING) > 0
        && EVP_PKEY_CTX_set_rsa_mgf1_md(context, mask) > 0
        && EVP_PKEY_CTX_set_rsa_pss_saltlen(context, scheme->salt_bytes) > 0;
}

bool signature_verify(const struct signature_scheme *scheme, EVP_PKEY *key, const struct digest *digest,
                      struct span signature)
{
    const EVP_MD *type = EVP_get_digestbynid(scheme->digest);
    bool pss = scheme->key == NID_rsassaPss;

    if (key == NULL || type == NULL || (!pss && EVP_PKEY_get_base_id(key) != scheme->key))
        return false;

    g_autoptr(EVP_PKEY_CTX) context = EVP_PKEY_CTX_new(key, NULL);
    return context != NULL && EVP_PKEY_verify_init(context) == 1
        && EVP_PKEY_CTX_set_signature_md(context, type) > 0 && (!pss || use_pss(context, scheme))
        && EVP_PKEY_verify(context, signature.data, signature.len, digest->bytes, digest->len) == 1;
}
