/* A CRL file, indexed as if its signature had verified, which no mutation would get past. */
#include "pki/crl/bundle.h"
#include "pki/crl/crl_private.h"

static void index_crl(struct span bytes, void *signer)
{
    struct crl_file file;
    struct verdict why;
    struct crl *crl = crl_file_open(bytes, &file, &why) ? crl_new(&file, signer, &why) : NULL;
    size_t added, removed;

    if (crl != NULL) {
        crl_compare(crl, crl, &added, &removed);
        g_assert_true(added == 0 && removed == 0 && crl_order(crl, crl) == 0 && !crl_updates(crl, crl));
    }
    crl_unref(crl);
    crl_file_close(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct certificate signer = {0};

    index_crl(span_of(data, size), &signer);
    crl_bundle_each(span_of(data, size), index_crl, &signer);
    return 0;
}
