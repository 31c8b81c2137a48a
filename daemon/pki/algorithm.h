/* The allow-list of digests and keys, and one signature check for all who hash their own input. */
#pragma once

#include "pki/openssl.h"
#include "pki/trust/trust.h"

/* Bits. Certificate summaries store them, so their values are fixed. */
enum weakness {
    WEAK_SHA1 = 1,
    WEAK_RSA_1024 = 2,
    WEAK_DIGEST = 4, /* these two are never allowed */
    WEAK_KEY = 8,
};

unsigned weakness_of_digest(int nid);
unsigned weakness_of_key(const EVP_PKEY *key);
/* False where the system's policy turns SHA-1 off, so that a good signature fails as a forged one does. */
bool system_verifies_sha1(void);
/* Those of `weaknesses` that the policy, or the system's, does not allow. */
unsigned weakness_refused(unsigned weaknesses, const struct trust_policy *policy);
/* The rest of a sentence about whatever has them: "uses SHA-1, which ...". */
const char *weakness_explain(unsigned weaknesses);

struct digest {
    uint8_t bytes[EVP_MAX_MD_SIZE];
    unsigned len;
};

bool digest_compute(int nid, struct span bytes, struct digest *out);
void digest_sha256(struct span bytes, uint8_t out[SHA256_BYTES]);

static inline struct span digest_span(const struct digest *digest)
{
    return span_of(digest->bytes, digest->len);
}

struct signature_scheme {
    int key;                     /* NID_rsaEncryption, NID_rsassaPss or NID_X9_62_id_ecPublicKey */
    int digest;                  /* NID_undef if the algorithm names only the key, as CMS allows */
    int mask_digest, salt_bytes; /* PSS */
};

/* False for anything but RSA and ECDSA. */
bool signature_scheme_parse(const X509_ALGOR *algorithm, struct signature_scheme *out);
bool signature_verify(const struct signature_scheme *scheme, EVP_PKEY *key, const struct digest *digest,
                      struct span signature);
