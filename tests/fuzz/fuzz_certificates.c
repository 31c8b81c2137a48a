/* Certificate files in DER, PEM and PKCS#7, and the readers' feed of them. */
#include "pki/trust/certificate.h"
#include "pki/trust/feed.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct verdict why;
    g_autoptr(GPtrArray) found = certificate_file_parse(span_of(data, size), &why);
    g_autoptr(GString) pem = g_string_new(NULL);

    for (guint i = 0; found != NULL && i < found->len; i++) {
        struct span der = span_of_bytes(found->pdata[i]);
        struct certificate_facts facts;

        g_assert_true(certificate_describe(der, &facts, &why));
        g_assert_true(g_utf8_validate(facts.subject, -1, NULL) && g_utf8_validate(facts.issuer, -1, NULL));
        certificate_append_pem(pem, der);
    }

    struct trust *trust = trust_new(&(struct trust_policy){0});
    trust_add_feed(trust, span_of(data, size), &why);
    trust_unref(trust);
    return 0;
}
