/* The inside of a trust snapshot, for the rest of pki/. */
#pragma once

#include "pki/trust/outlook.h"
#include "pki/trust/signer_cache.h"
#include "pki/trust/x509.h"

#define PATH_MAX_CAS 12 /* on one path, the anchor included */
#define PATHS_MAX 32    /* to one key: the bits of a path_set */
typedef uint32_t path_set;

/* One way from an anchor down to a CA's key. Dates and revocation are left to the moment of asking. */
struct path {
    const struct certificate *certificate; /* the last on it */
    const struct authority *authority;     /* that certificate's key */
    const struct path *parent;             /* NULL at the anchor */
    const struct certificate *anchor;
    kind_set kinds; /* that the anchor vouches for */
    int length;
    long room;                    /* how many more CAs the path length constraints allow */
    bool constrained;             /* by names or policies, so not every certificate of the key may use it */
    uint64_t constraints;         /* a digest of those constraints */
    uint8_t digest[SHA256_BYTES]; /* of all the certificates on it */
};

/* A CA's key under one name, whichever certificates it has. */
struct authority {
    struct key_id key_id;
    const struct certificate *certificate; /* any one of them */
    GPtrArray *paths;                      /* struct path, shortest first */
    GArray *sources;                       /* struct crl_source */
};

/* Where a certificate's signature and constraints have been found good. */
struct validation {
    bool is_anchor;
    const struct authority *issuer;
    path_set paths;
};

/* A CRL that may speak for an authority's certificates. */
struct crl_source {
    const struct crl *crl;
    const struct crl *delta; /* or NULL */
    enum {
        SOURCE_OWN_KEY,
        SOURCE_SAME_CA,  /* the key before or after a rollover, or one that only signs CRLs */
        SOURCE_INDIRECT, /* only for certificates that name its issuer */
    } kind;
    struct validation signer; /* unset for SOURCE_OWN_KEY */
};

struct trust {
    struct refcount references;
    struct trust_policy policy;
    GPtrArray *certificates; /* struct certificate */
    GHashTable *anchors;     /* some of those, each to its kind_set: its mark, or once sealed the default */
    GPtrArray *crls;
    GPtrArray *authorities; /* those that have a path; empty until sealed */
    GHashTable *by_key_id;
    bool has_paths;
    struct signer_cache *signers;
};

/* paths.c */
void paths_find(struct trust *trust);
void paths_copy(struct trust *trust, const struct trust *from); /* both have the same certificates */
void authority_free(struct authority *authority);
kind_set authority_kinds(const struct authority *authority); /* along any of its paths */
/* Has OpenSSL validate the certificate along each path to its issuer, leaving out dates and revocation. */
bool paths_validate(const struct trust *trust, const struct certificate *certificate, const char *what,
                    struct validation *out, struct verdict *why);

/* crl_sources.c */
void crl_sources_find(struct trust *trust);

/* validity.c */

void validity_note(const struct trust *trust, const struct terms *terms, const struct validation *validation,
                   const char *what, struct moment moment, struct verdict *sum);
struct trust_fault validity_find_fault(const struct trust *trust, const struct terms *terms,
                                       const struct validation *validation, struct moment moment);

/* summary.c */
struct certificate_summary summary_make(const struct terms *terms, const struct validation *validation);
/* False for a version that is not known. */
bool summary_read(const struct trust *trust, const struct certificate_summary *summary, struct terms *terms,
                  struct validation *validation);

/* receipt.c. `facts` are the caller's account of the object. */
#define RECEIPT_FACTS_MAX 128
struct receipt receipt_make(struct span facts, const struct terms *terms,
                            const struct validation *validation);
/* If so, it gives what validity_note needs. */
bool receipt_fits(const struct trust *trust, const struct receipt *receipt,
                  const struct certificate_summary *summary, struct span facts, struct terms *terms,
                  struct validation *validation);

/* trust.c: sets `why` from the path and the validity together. */
void trust_judge(const struct trust *trust, const struct certificate *certificate, const char *what,
                 time_t now, struct verdict *why);
