/* Which certificates a CRL speaks for (RFC 5280, 6.3.3 b and d), in a form that needs no ASN.1 to ask. */
#pragma once

#include "base/reason.h"
#include "pki/crl/serial.h"
#include "pki/openssl.h"

#define ALL_REASONS 0x1feU /* the bits of ReasonFlags, but for "unused" */
#define POINTS_MAX 8
#define SCOPE_NAMES_MAX 16

/* Equal for names that differ only in case, spacing or string type. Never 0. Certificate summaries store it.
 */
uint32_t name_hash(const X509_NAME *name);
const X509_NAME *directory_name_in(const GENERAL_NAMES *names); /* takes and may return NULL */

/* One name of one of a certificate's distribution points. */
struct distribution_point {
    uint32_t name;
    uint32_t crl_issuer; /* 0: the certificate's own issuer */
    unsigned reasons;
};

/* A certificate, as far as CRLs are concerned. */
struct crl_subject {
    struct serial_key serial;
    uint32_t issuer;
    bool is_ca;
    size_t point_count;
    struct distribution_point points[POINTS_MAX];
};

/* A CRL's issuing distribution point. */
struct crl_scope {
    uint32_t issuer;
    bool only_users, only_cas, indirect;
    unsigned reasons;
    size_t name_count;
    uint32_t names[SCOPE_NAMES_MAX];
};

void crl_subject_of(X509 *certificate, struct crl_subject *out);
bool crl_scope_of(const X509_CRL *crl, struct crl_scope *out, struct verdict *why);

/* The revocation reasons for which the CRL answers for this certificate; 0 if it is out of scope. */
unsigned crl_scope_reasons(const struct crl_scope *scope, const struct crl_subject *subject);
