#include "pki/crl/bundle.h"

#include "pki/openssl.h"
#include "pki/pem.h"

static size_t each_in_der(struct span der, crl_visitor *visit, void *context)
{
    const uint8_t *at = der.data;
    g_autoptr(PKCS7) bundle = der.len > 0 ? d2i_PKCS7(NULL, &at, (long)der.len) : NULL;

    if (bundle == NULL) {
        visit(der, context);
        return 1;
    }
    STACK_OF(X509_CRL) *crls =
        PKCS7_type_is_signed(bundle) && bundle->d.sign != NULL ? bundle->d.sign->crl : NULL;
    for (int i = 0; i < sk_X509_CRL_num(crls); i++) {
        uint8_t *crl = NULL;
        int len = i2d_X509_CRL(sk_X509_CRL_value(crls, i), &crl);

        visit(span_of(crl, (size_t)MAX(len, 0)), context);
        OPENSSL_free(crl);
    }
    return (size_t)MAX(sk_X509_CRL_num(crls), 0);
}

size_t crl_bundle_each(struct span file, crl_visitor *visit, void *context)
{
    g_auto(blob_t) converted = {0};
    struct span label, body;
    size_t count = 0;

    if (pem_is_binary(file))
        return each_in_der(file, visit, context);
    for (struct span text = pem_text(file, &converted); pem_take(&text, &label, &body);) {
        g_auto(blob_t) der = {0};

        if (span_equal(label, span_of_string("X509 CRL")) || span_equal(label, span_of_string("PKCS7")))
            count += each_in_der(base64_decode(body, &der) ? blob_span(der) : body, visit, context);
    }
    return count;
}
