/* Certificates and CRLs made with OpenSSL's own encoders. issuing_clean_up() frees all of them. */
#pragma once

#include <openssl/rsa.h>

#include "base/calendar.h"
#include "pki/openssl.h"
#include "verdicts.h"

#define NOW ((time_t)1893456000)
#define YEAR (365 * DAY)
#define MADE_MAX 64

struct party {
    EVP_PKEY *key;
    X509 *x509;
    struct span der;
};

/* What is left zero gets a usual value. */
struct request {
    const char *name;
    const struct party *issuer; /* NULL: self-signed */
    const struct party *key_of;
    long serial;
    time_t from, until;
    bool ca, sha1;
    const char *extension, *value;
};

struct crl_request {
    const struct party *issuer;
    long number;
    time_t this_update;
    long serials[4]; /* up to the first 0 */
    const char *extension, *value;
};

static struct party made[MADE_MAX];
static size_t made_count;

static inline struct party *new_party(void)
{
    assert_true(made_count < MADE_MAX);
    return &made[made_count++];
}

static inline int issuing_clean_up(void **state G_GNUC_UNUSED)
{
    while (made_count > 0) {
        struct party *party = &made[--made_count];

        EVP_PKEY_free(party->key);
        X509_free(party->x509);
        OPENSSL_free((void *)party->der.data);
        *party = (struct party){0};
    }
    return 0;
}

static inline X509_EXTENSION *new_extension(X509 *issuer, X509 *subject, const char *name, const char *value)
{
    X509V3_CTX context;

    X509V3_set_ctx(&context, issuer, subject, NULL, NULL, 0);
    X509_EXTENSION *extension = X509V3_EXT_nconf(NULL, &context, name, value);
    assert_non_null(extension);
    return extension;
}

static inline void extend(X509 *x509, X509 *issuer, const char *name, const char *value)
{
    X509_EXTENSION *extension = new_extension(issuer, x509, name, value);

    X509_add_ext(x509, extension, -1);
    X509_EXTENSION_free(extension);
}

/* RSA, as on a TWIC. All share one, since it is slow to make. */
static inline EVP_PKEY *card_key(void)
{
    static EVP_PKEY *key;

    if (key == NULL)
        key = EVP_RSA_gen(2048);
    return EVP_PKEY_dup(key);
}

static inline const struct party *issue(struct request request)
{
    struct party *party = new_party();
    const struct party *issuer = request.issuer != NULL ? request.issuer : party;
    X509 *x509 = party->x509 = X509_new();
    uint8_t *der = NULL;

    party->key = request.key_of != NULL ? EVP_PKEY_dup(request.key_of->key)
        : request.ca                    ? EVP_EC_gen("P-256")
                                        : card_key();
    X509_set_version(x509, X509_VERSION_3);
    X509_set_pubkey(x509, party->key);
    ASN1_INTEGER_set(X509_get_serialNumber(x509),
                     request.serial != 0 ? request.serial : 1000 + (long)made_count);
    X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "CN", MBSTRING_UTF8,
                               (const uint8_t *)request.name, -1, -1, 0);
    X509_set_issuer_name(x509, X509_get_subject_name(issuer->x509));
    ASN1_TIME_set(X509_getm_notBefore(x509), request.from != 0 ? request.from : NOW - 5 * YEAR);
    ASN1_TIME_set(X509_getm_notAfter(x509), request.until != 0 ? request.until : NOW + 5 * YEAR);
    extend(x509, issuer->x509, "subjectKeyIdentifier", "hash");
    extend(x509, issuer->x509, "authorityKeyIdentifier", "keyid:always");
    extend(x509, issuer->x509, "basicConstraints", request.ca ? "critical,CA:true" : "CA:false");
    extend(x509, issuer->x509, "keyUsage", request.ca ? "keyCertSign,cRLSign" : "digitalSignature");
    if (!request.ca) {
        extend(x509, issuer->x509, "extendedKeyUsage", "1.3.6.1.4.1.29138.6.8");
        extend(x509, issuer->x509, "subjectAltName", "URI:urn:uuid:94e28c68-84db-44db-8a0e-f502d6689b14");
    }
    if (request.extension != NULL)
        extend(x509, issuer->x509, request.extension, request.value);
    assert_true(X509_sign(x509, issuer->key, request.sha1 ? EVP_sha1() : EVP_sha256()) > 0);
    int len = i2d_X509(x509, &der);
    party->der = span_of(der, (size_t)len);
    return party;
}

static inline void extend_crl(X509_CRL *crl, X509 *issuer, const char *name, const char *value)
{
    X509_EXTENSION *extension = new_extension(issuer, NULL, name, value);

    X509_CRL_add_ext(crl, extension, -1);
    X509_EXTENSION_free(extension);
}

/* Good for a week. */
static inline struct span issue_crl(struct crl_request request)
{
    X509_CRL *crl = X509_CRL_new();
    time_t from = request.this_update != 0 ? request.this_update : NOW - HOUR;
    ASN1_TIME *date = ASN1_TIME_set(NULL, from);
    g_autoptr(ASN1_INTEGER) number = ASN1_INTEGER_new();
    uint8_t *der = NULL;

    X509_CRL_set_version(crl, X509_CRL_VERSION_2);
    X509_CRL_set_issuer_name(crl, X509_get_subject_name(request.issuer->x509));
    X509_CRL_set1_lastUpdate(crl, date);
    for (const long *serial = request.serials; *serial != 0; serial++) {
        X509_REVOKED *entry = X509_REVOKED_new();

        ASN1_INTEGER_set(number, *serial);
        X509_REVOKED_set_serialNumber(entry, number);
        X509_REVOKED_set_revocationDate(entry, date);
        X509_CRL_add0_revoked(crl, entry);
    }
    X509_CRL_set1_nextUpdate(crl, ASN1_TIME_set(date, from + 7 * DAY));
    ASN1_INTEGER_set(number, request.number);
    X509_CRL_add1_ext_i2d(crl, NID_crl_number, number, 0, 0);
    extend_crl(crl, request.issuer->x509, "authorityKeyIdentifier", "keyid:always");
    if (request.extension != NULL)
        extend_crl(crl, request.issuer->x509, request.extension, request.value);
    assert_true(X509_CRL_sign(crl, request.issuer->key, EVP_sha256()) > 0);
    int len = i2d_X509_CRL(crl, &der);
    ASN1_TIME_free(date);
    X509_CRL_free(crl);
    return new_party()->der = span_of(der, (size_t)len);
}

#define CA(...) issue((struct request){.ca = true, .name = __VA_ARGS__})
#define LEAF(...) issue((struct request){.name = "Card", .issuer = __VA_ARGS__})
#define CRL(...) issue_crl((struct crl_request){.issuer = __VA_ARGS__})
