/* The inside of a CRL, for the rest of pki/. */
#pragma once

#include "pki/crl/index.h"
#include "pki/trust/x509.h"

struct crl {
    struct refcount references;
    struct crl_facts facts;
    const struct certificate *signer;
    struct crl_scope scope;
    uint8_t family[SHA256_BYTES]; /* issuer key and scope: what a delta CRL shares with its base */
    ASN1_INTEGER *number;         /* NULL if it has none */
    ASN1_INTEGER *base_number;    /* NULL unless it is a delta CRL */
    struct crl_index index;
};

/* A CRL file taken apart. Nothing in it has been verified. */
struct crl_file {
    struct blob decoded; /* backs the spans if the file was PEM */
    X509_CRL *header;    /* everything but the entries */
    struct span entries, signature;
    struct signature_scheme scheme;
    struct digest digest; /* of the signed part */
};

/* The caller closes `out` whatever the result. */
bool crl_file_open(struct span bytes, struct crl_file *out, struct verdict *why);
void crl_file_close(struct crl_file *file);
bool crl_file_signed_by(const struct crl_file *file, const struct certificate *signer);

/* Indexes a file whose signature `signer` made. */
struct crl *crl_new(const struct crl_file *file, const struct certificate *signer, struct verdict *why);

/* Whether `delta` brings the complete CRL `base` up to date (RFC 5280, 5.2.4). */
bool crl_updates(const struct crl *delta, const struct crl *base);
