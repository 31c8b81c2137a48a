#include "pki/trust/certificate.h"

#include "pki/pem.h"
#include "pki/trust/x509.h"

#define FILE_CERTIFICATES_MAX 2000
#define PEM_LINE_BYTES 48

static bool add_certificate(GPtrArray *found, struct span der, struct verdict *why)
{
    g_autofree char *what = g_strdup_printf("Certificate %u of the file", found->len + 1);

    if (found->len == FILE_CERTIFICATES_MAX)
        return refuse(why, REASON_MALFORMED, "The file holds more than the limit of %d certificates.",
                      FILE_CERTIFICATES_MAX);
    g_autoptr(certificate_t) certificate = certificate_parse(der, what, why);
    if (certificate != NULL)
        g_ptr_array_add(found, g_bytes_new(der.data, der.len));
    return certificate != NULL;
}

static bool add_bundle(GPtrArray *found, const PKCS7 *bundle, struct verdict *why)
{
    STACK_OF(X509) *certificates =
        PKCS7_type_is_signed(bundle) && bundle->d.sign != NULL ? bundle->d.sign->cert : NULL;
    bool ok = true;

    for (int i = 0; ok && i < sk_X509_num(certificates); i++) {
        uint8_t *der = NULL;
        int len = i2d_X509(sk_X509_value(certificates, i), &der);

        ok = add_certificate(found, span_of(der, (size_t)MAX(len, 0)), why);
        OPENSSL_free(der);
    }
    return ok;
}

/* Certificates and bundles, one after another. */
static bool add_der(GPtrArray *found, struct span der, struct verdict *why)
{
    do {
        const uint8_t *end = der.data;
        ASN1_TYPE *any = d2i_ASN1_TYPE(NULL, &end, (long)der.len);
        struct span object;

        span_take(&der, any != NULL ? (size_t)(end - der.data) : der.len, &object);
        ASN1_TYPE_free(any);
        end = object.data;
        g_autoptr(PKCS7) bundle = d2i_PKCS7(NULL, &end, (long)object.len);
        if (!(bundle != NULL ? add_bundle(found, bundle, why) : add_certificate(found, object, why)))
            return false;
        while (der.len > 0 && (der.data[0] == '\0' || g_ascii_isspace(der.data[0])))
            span_skip(&der, 1);
    } while (der.len > 0);
    return true;
}

static bool holds_certificates(struct span label)
{
    static const char *const labels[] = {"CERTIFICATE", "X509 CERTIFICATE", "PKCS7", "PKCS #7 SIGNED DATA",
                                         "CMS"};

    for (size_t i = 0; i < G_N_ELEMENTS(labels); i++) {
        if (span_equal(label, span_of_string(labels[i])))
            return true;
    }
    return false;
}

static bool add_text(GPtrArray *found, struct span file, struct verdict *why)
{
    g_auto(blob_t) converted = {0}, bare = {0};
    struct span text = pem_text(file, &converted), label, body;

    if (base64_decode(text, &bare) && pem_is_binary(blob_span(bare)))
        return add_der(found, blob_span(bare), why);
    for (unsigned number = 1; pem_take(&text, &label, &body); number++) {
        g_auto(blob_t) der = {0};

        if (!holds_certificates(label))
            continue;
        if (body.len == 0 || !base64_decode(body, &der))
            return refuse(why, REASON_MALFORMED,
                          "PEM block %u of the file is cut short or is not base64. Download it again.",
                          number);
        if (!add_der(found, blob_span(der), why))
            return false;
    }
    return true;
}

GPtrArray *certificate_file_parse(struct span file, struct verdict *why)
{
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);

    if (file.len > CERTIFICATE_FILE_MAX_BYTES) {
        refuse(why, REASON_MALFORMED, "The file is larger than the limit of %zu MiB for certificates.",
               CERTIFICATE_FILE_MAX_BYTES / MIB);
        return NULL;
    }
    if (!(pem_is_binary(file) ? add_der(found, file, why) : add_text(found, file, why)))
        return NULL;
    if (found->len == 0) {
        refuse(why, REASON_MALFORMED, "The file holds no certificate. Give one in DER, PEM or PKCS#7 form.");
        return NULL;
    }
    return g_steal_pointer(&found);
}

/* Where the system will not check the signature, names and key identifiers have to do. */
static bool is_self_signed(const struct certificate *certificate)
{
    X509 *x509 = certificate->x509;

    if ((certificate->terms.weaknesses & WEAK_SHA1) != 0 && !system_verifies_sha1())
        return X509_self_signed(x509, false) == 1;
    return X509_NAME_cmp(X509_get_subject_name(x509), X509_get_issuer_name(x509)) == 0
        && X509_verify(x509, X509_get0_pubkey(x509)) == 1;
}

bool certificate_describe(struct span der, struct certificate_facts *out, struct verdict *why)
{
    g_autoptr(certificate_t) certificate = certificate_parse(der, "The certificate", why);

    if (certificate == NULL)
        return false;
    X509 *x509 = certificate->x509;
    *out = (struct certificate_facts){
        .not_before = certificate->terms.not_before,
        .not_after = certificate->terms.not_after,
        .self_signed = is_self_signed(certificate),
        .is_ca = X509_check_ca(x509) != 0,
    };
    digest_sha256(der, out->fingerprint);
    name_format(X509_get_subject_name(x509), out->subject);
    name_format(X509_get_issuer_name(x509), out->issuer);
    return true;
}

void certificate_append_pem(GString *out, struct span der)
{
    struct span line;

    g_string_append(out, "-----BEGIN CERTIFICATE-----\n");
    while (der.len > 0 && span_take(&der, MIN(der.len, PEM_LINE_BYTES), &line)) {
        g_autofree char *text = g_base64_encode(line.data, line.len);

        g_string_append_printf(out, "%s\n", text);
    }
    g_string_append(out, "-----END CERTIFICATE-----\n");
}
