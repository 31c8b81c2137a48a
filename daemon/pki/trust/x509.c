#include "pki/trust/x509.h"

#include <string.h>

#include "base/text.h"

static char *copy_clean(struct span text, char out[NAME_TEXT_SIZE])
{
    g_autofree char *clean = text_clean(text, NAME_TEXT_SIZE - 1);

    g_strlcpy(out, clean, NAME_TEXT_SIZE);
    return out;
}

char *name_format(const X509_NAME *name, char out[NAME_TEXT_SIZE])
{
    g_autoptr(BIO) memory = BIO_new(BIO_s_mem());
    char *text = NULL;
    long len = 0;

    if (memory != NULL
        && X509_NAME_print_ex(memory, name, 0, XN_FLAG_SEP_CPLUS_SPC | ASN1_STRFLGS_UTF8_CONVERT) > 0)
        len = BIO_get_mem_data(memory, &text);
    return copy_clean(len > 0 ? span_of(text, (size_t)len) : span_of_string("(no name)"), out);
}

char *name_label(const X509_NAME *name, char out[NAME_TEXT_SIZE])
{
    int at = X509_NAME_get_index_by_NID(name, NID_commonName, -1);
    uint8_t *text = NULL;
    int len =
        at >= 0 ? ASN1_STRING_to_UTF8(&text, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, at))) : 0;

    if (len > 0)
        copy_clean(span_of(text, (size_t)len), out);
    else
        name_format(name, out);
    OPENSSL_free(text);
    return out;
}

bool time_of_asn1(const ASN1_TIME *time, time_t *out)
{
    struct tm parts;

    if (time == NULL || ASN1_TIME_to_tm(time, &parts) != 1)
        return false;
    *out = timegm(&parts);
    return true;
}

bool key_id_equal(const struct key_id *a, const struct key_id *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

/* Certificate summaries store the id, so the way it is computed is fixed. */
static void identify_key(struct certificate *certificate)
{
    uint8_t input[SHA256_BYTES + sizeof(uint32_t)], digest[SHA256_BYTES];

    digest_sha256(asn1_span(X509_get0_pubkey_bitstr(certificate->x509)), certificate->key_digest);
    memcpy(input, certificate->key_digest, SHA256_BYTES);
    certificate->name = name_hash(X509_get_subject_name(certificate->x509));
    put_number(input + SHA256_BYTES, sizeof(uint32_t), certificate->name);
    digest_sha256(span_of(input, sizeof input), digest);
    memcpy(certificate->key_id.bytes, digest, sizeof certificate->key_id.bytes);
}

static void read_purposes(struct certificate *certificate)
{
    X509 *x509 = certificate->x509;
    g_autoptr(EXTENDED_KEY_USAGE) purposes = X509_get_ext_d2i(x509, NID_ext_key_usage, NULL, NULL);

    if ((X509_get_extension_flags(x509) & EXFLAG_KUSAGE) == 0
        || (X509_get_key_usage(x509) & KU_DIGITAL_SIGNATURE) == 0)
        return;
    for (int i = 0; i < sk_ASN1_OBJECT_num(purposes); i++) {
        certificate->signs_content |= oid_is(sk_ASN1_OBJECT_value(purposes, i), OID_CONTENT_SIGNING);
        certificate->authenticates_card |= oid_is(sk_ASN1_OBJECT_value(purposes, i), OID_CARD_AUTHENTICATION);
    }
}

static unsigned weakness_of_signature(const X509 *x509)
{
    const X509_ALGOR *algorithm;
    struct signature_scheme scheme;

    X509_get0_signature(NULL, &algorithm, x509);
    return signature_scheme_parse(algorithm, &scheme) ? weakness_of_digest(scheme.digest) : WEAK_KEY;
}

static bool read_certificate(struct certificate *certificate)
{
    const uint8_t *at = certificate->der.data;
    X509 *x509 = d2i_X509(NULL, &at, (long)certificate->der.len);

    certificate->x509 = x509;
    /* Asking for the flags also fills OpenSSL's cache of extensions, before threads share it. */
    if (x509 == NULL || at != certificate->der.data + certificate->der.len
        || (X509_get_extension_flags(x509) & EXFLAG_INVALID) != 0
        || !time_of_asn1(X509_get0_notBefore(x509), &certificate->terms.not_before)
        || !time_of_asn1(X509_get0_notAfter(x509), &certificate->terms.not_after))
        return false;
    identify_key(certificate);
    read_purposes(certificate);
    certificate->key_weaknesses = weakness_of_key(X509_get0_pubkey(x509));
    certificate->terms.weaknesses = certificate->key_weaknesses | weakness_of_signature(x509);
    crl_subject_of(x509, &certificate->terms.subject);
    name_label(X509_get_subject_name(x509), certificate->label);
    return true;
}

const struct certificate *certificate_parse(struct span der, const char *what, struct verdict *why)
{
    if (der.len > CERTIFICATE_MAX_BYTES) {
        refuse(why, REASON_MALFORMED, "%s is larger than the limit of %zu KiB.", what,
               CERTIFICATE_MAX_BYTES / KIB);
        return NULL;
    }
    struct certificate *certificate = g_new0(struct certificate, 1);
    certificate->der = blob_copy(der);
    if (read_certificate(certificate))
        return certificate;
    certificate_unref(certificate);
    refuse(why, REASON_MALFORMED, "%s is not a well-formed X.509 certificate. Read or download it again.",
           what);
    return NULL;
}

const struct certificate *certificate_ref(const struct certificate *certificate)
{
    refcount_take(&certificate->references);
    return certificate;
}

void certificate_unref(const struct certificate *certificate)
{
    if (certificate == NULL || !refcount_drop(&certificate->references))
        return;
    struct certificate *owned = (struct certificate *)certificate;
    X509_free(owned->x509);
    blob_free(&owned->der);
    g_free(owned);
}
