/* A parsed certificate, with what the checks ask of it worked out once. Immutable, and private to pki/. */
#pragma once

#include "base/refcount.h"
#include "pki/algorithm.h"
#include "pki/crl/scope.h"
#include "pki/oid.h"

#define CERTIFICATE_MAX_BYTES (64 * KIB)
#define NAME_TEXT_SIZE 256

/* Names a key together with the name that it is used under. */
struct key_id {
    uint8_t bytes[16];
};

/* What decides a certificate's validity once its signature and its path have been checked. */
struct terms {
    time_t not_before, not_after;
    unsigned weaknesses;
    struct crl_subject subject;
};

struct certificate {
    struct refcount references;
    struct blob der;
    X509 *x509;
    uint8_t key_digest[SHA256_BYTES];
    uint32_t name; /* the name_hash of its subject */
    struct key_id key_id;
    unsigned key_weaknesses; /* an anchor's own signature counts for nothing */
    struct terms terms;
    bool signs_content, authenticates_card; /* by key usage and extended key usage */
    char label[NAME_TEXT_SIZE];             /* for sentences: the common name, else the whole subject */
};

/* `what` starts the sentence of a refusal. */
const struct certificate *certificate_parse(struct span der, const char *what, struct verdict *why);
const struct certificate *certificate_ref(const struct certificate *certificate);
void certificate_unref(const struct certificate *certificate); /* takes NULL */

typedef const struct certificate certificate_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(certificate_t, certificate_unref)

bool key_id_equal(const struct key_id *a, const struct key_id *b);

/* Both return `out`. */
char *name_format(const X509_NAME *name, char out[NAME_TEXT_SIZE]);
char *name_label(const X509_NAME *name, char out[NAME_TEXT_SIZE]);

bool time_of_asn1(const ASN1_TIME *time, time_t *out);
