/* CMS, checked against each certificate that it brings. */
#include "pki/card/signed_data.h"

static void try_as(struct span input, enum oid type)
{
    g_auto(signed_data_t) cms = {0};
    struct verdict why;

    if (!signed_data_parse(input, type, "The object", &cms, &why))
        return;
    signed_data_covers(&cms, cms.enclosed);
    for (size_t i = 0; i < cms.certificate_count; i++) {
        g_autoptr(certificate_t) certificate =
            certificate_parse(cms.certificates[i], "The certificate", &why);

        if (certificate != NULL && signed_data_names_signer(&cms, certificate))
            signed_data_signed_by(&cms, certificate);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_as(span_of(data, size), OID_CHUID_CONTENT);
    try_as(span_of(data, size), OID_BIOMETRIC_CONTENT);
    try_as(span_of(data, size), OID_SECURITY_OBJECT_CONTENT);
    return 0;
}
