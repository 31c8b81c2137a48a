#include "pki/crl/scope.h"

#include "card/der.h"
#include "card/tlv.h"
#include "pki/algorithm.h"

#define REASON_FLAG_BITS 9

uint32_t name_hash(const X509_NAME *name)
{
    return MAX((uint32_t)X509_NAME_hash_ex(name, NULL, NULL, NULL), 1);
}

const X509_NAME *directory_name_in(const GENERAL_NAMES *names)
{
    for (int i = 0; i < sk_GENERAL_NAME_num(names); i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);

        if (name->type == GEN_DIRNAME)
            return name->d.directoryName;
    }
    return NULL;
}

static uint32_t general_name_hash(const GENERAL_NAME *name)
{
    uint8_t *der = NULL, digest[SHA256_BYTES] = {0};
    struct span digest_bytes = span_of(digest, sizeof digest);
    uint64_t hash = 0;

    if (name->type == GEN_DIRNAME)
        return name_hash(name->d.directoryName);
    int len = i2d_GENERAL_NAME(name, &der);
    digest_sha256(span_of(der, (size_t)MAX(len, 0)), digest);
    OPENSSL_free(der);
    span_take_number(&digest_bytes, sizeof(uint32_t), &hash);
    return MAX((uint32_t)hash, 1);
}

/* A relative name continues `base`. Names beyond the limit match nothing. */
static size_t hash_point_names(DIST_POINT_NAME *point, const X509_NAME *base, uint32_t out[SCOPE_NAMES_MAX])
{
    size_t count = 0;

    if (point->type != 0) {
        if (DIST_POINT_set_dpname(point, base) == 1)
            out[count++] = name_hash(point->dpname);
        return count;
    }
    for (int i = 0; i < sk_GENERAL_NAME_num(point->name.fullname) && count < SCOPE_NAMES_MAX; i++)
        out[count++] = general_name_hash(sk_GENERAL_NAME_value(point->name.fullname, i));
    return count;
}

static unsigned reasons_of(const ASN1_BIT_STRING *flags)
{
    unsigned reasons = 0;

    if (flags == NULL)
        return ALL_REASONS;
    for (int bit = 0; bit < REASON_FLAG_BITS; bit++)
        reasons |= (unsigned)ASN1_BIT_STRING_get_bit(flags, bit) << bit;
    return reasons & ALL_REASONS;
}

static void add_point(struct crl_subject *subject, DIST_POINT *point, const X509_NAME *issuer)
{
    const X509_NAME *crl_issuer = directory_name_in(point->CRLissuer);
    const X509_NAME *base = crl_issuer != NULL ? crl_issuer : issuer;
    uint32_t names[SCOPE_NAMES_MAX] = {name_hash(base)};
    size_t count = point->distpoint != NULL ? hash_point_names(point->distpoint, base, names) : 1;

    for (size_t i = 0; i < count && subject->point_count < POINTS_MAX; i++) {
        subject->points[subject->point_count++] = (struct distribution_point){
            names[i], crl_issuer != NULL ? name_hash(crl_issuer) : 0, reasons_of(point->reasons)};
    }
}

void crl_subject_of(X509 *certificate, struct crl_subject *out)
{
    g_autoptr(CRL_DIST_POINTS) points =
        X509_get_ext_d2i(certificate, NID_crl_distribution_points, NULL, NULL);
    const X509_NAME *issuer = X509_get_issuer_name(certificate);
    uint8_t *serial = NULL;
    int len = i2d_ASN1_INTEGER(X509_get0_serialNumber(certificate), &serial);

    *out = (struct crl_subject){
        .serial = serial_key_of(tlv_unwrap(span_of(serial, (size_t)MAX(len, 0)), DER_INTEGER)),
        .issuer = name_hash(issuer),
        .is_ca = (X509_get_extension_flags(certificate) & EXFLAG_CA) != 0,
    };
    OPENSSL_free(serial);
    for (int i = 0; i < sk_DIST_POINT_num(points); i++)
        add_point(out, sk_DIST_POINT_value(points, i), issuer);
}

bool crl_scope_of(const X509_CRL *crl, struct crl_scope *out, struct verdict *why)
{
    int found;
    g_autoptr(ISSUING_DIST_POINT) point =
        X509_CRL_get_ext_d2i(crl, NID_issuing_distribution_point, &found, NULL);

    *out = (struct crl_scope){.issuer = name_hash(X509_CRL_get_issuer(crl)), .reasons = ALL_REASONS};
    if (found == -1)
        return true;
    if (point != NULL && point->distpoint != NULL)
        out->name_count = hash_point_names(point->distpoint, X509_CRL_get_issuer(crl), out->names);
    if (point == NULL || (point->distpoint != NULL && out->name_count == 0))
        return refuse(
            why, REASON_MALFORMED,
            "The CRL's issuingDistributionPoint is damaged or repeated. Ask its issuer for another.");
    if (point->onlyattr > 0)
        return refuse(why, REASON_MALFORMED,
                      "The CRL's scope is onlyContainsAttributeCerts, so it covers no card. Use the issuer's "
                      "full CRL.");
    out->only_users = point->onlyuser > 0;
    out->only_cas = point->onlyCA > 0;
    out->indirect = point->indirectCRL > 0;
    out->reasons = reasons_of(point->onlysomereasons);
    return true;
}

static bool serves(const struct crl_scope *scope, const struct distribution_point *point, uint32_t issuer)
{
    bool named = scope->name_count == 0;

    for (size_t i = 0; i < scope->name_count; i++)
        named = named || scope->names[i] == point->name;
    if (point->crl_issuer != 0)
        return named && scope->indirect && scope->issuer == point->crl_issuer;
    return named && scope->issuer == issuer;
}

unsigned crl_scope_reasons(const struct crl_scope *scope, const struct crl_subject *subject)
{
    /* Every certificate also has its issuer's name as a point (RFC 5280, end of 6.3.3). */
    const struct distribution_point implied = {subject->issuer, 0, ALL_REASONS};
    unsigned reasons = serves(scope, &implied, subject->issuer) ? ALL_REASONS : 0;

    if (subject->is_ca ? scope->only_users : scope->only_cas)
        return 0;
    for (size_t i = 0; i < subject->point_count; i++) {
        if (serves(scope, &subject->points[i], subject->issuer))
            reasons |= subject->points[i].reasons;
    }
    return reasons & scope->reasons;
}
