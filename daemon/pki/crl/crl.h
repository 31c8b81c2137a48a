/* A certificate revocation list as a compact, immutable index. */
#pragma once

#include <time.h>

#include "base/reason.h"
#include "base/span.h"

#define CRL_FILE_MAX_BYTES (512 * MIB)

struct crl;
struct trust;

struct crl_facts {
    uint8_t series[SHA256_BYTES]; /* issuer key and scope: a CRL replaces only one of its own series */
    char issuer[256];
    time_t this_update, next_update; /* next_update is 0 if absent */
    size_t entries;
};

/* DER or PEM. Checks the signature once, against an issuer with a path in `trust`, and sets `issuer` to that
 * certificate's DER. Refuses by name a scope or critical extension that it does not understand. */
struct crl *crl_verify(struct span file, const struct trust *trust, time_t now, struct blob *issuer,
                       struct verdict *why);

/* Also takes delta, indirect and reason-limited CRLs. Those can judge a certificate, but not its summary. */
struct crl *crl_verify_any_scope(struct span file, const struct trust *trust, time_t now,
                                 struct verdict *why);

/* A CRL that crl_verify accepted earlier, with the issuer that it gave. */
struct crl *crl_restore(struct span file, struct span issuer, struct verdict *why);

/* Leaves only the DER of a file that crl_verify would read. False if it is no CRL. */
bool crl_strip_to_der(struct blob *file);

const struct crl *crl_ref(const struct crl *crl);
void crl_unref(const struct crl *crl); /* takes NULL */

const struct crl_facts *crl_facts(const struct crl *crl);
struct span crl_signer(const struct crl *crl); /* the DER of the certificate that it was verified by */
/* Within one series, by CRL number and then by date: negative if `a` is the older. */
int crl_order(const struct crl *a, const struct crl *b);
/* `before` may be NULL. */
void crl_compare(const struct crl *before, const struct crl *after, size_t *added, size_t *removed);
