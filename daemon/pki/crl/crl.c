#include "pki/crl/crl.h"

#include <string.h>

#include "pki/crl/crl_private.h"

static bool is_understood(int extension)
{
    return extension == NID_issuing_distribution_point || extension == NID_delta_crl
        || extension == NID_crl_number || extension == NID_authority_key_identifier
        || extension == NID_issuer_alt_name;
}

static bool check_extensions(const X509_CRL *header, struct verdict *why)
{
    char name[OID_TEXT_SIZE];

    for (int i = 0; i < X509_CRL_get_ext_count(header); i++) {
        X509_EXTENSION *extension = X509_CRL_get_ext(header, i);
        const ASN1_OBJECT *type = X509_EXTENSION_get_object(extension);

        if (X509_EXTENSION_get_critical(extension) && !is_understood(OBJ_obj2nid(type)))
            return refuse(
                why, REASON_MALFORMED,
                "The CRL has a critical extension that is not understood: %s. Ask its issuer for a CRL "
                "without it.",
                oid_format(type, name));
    }
    return true;
}

static bool read_number(const X509_CRL *header, int extension, ASN1_INTEGER **out)
{
    int found;

    *out = X509_CRL_get_ext_d2i(header, extension, &found, NULL);
    return *out != NULL || found == -1;
}

static bool read_header(const X509_CRL *header, struct crl *crl, struct verdict *why)
{
    const ASN1_TIME *next_update = X509_CRL_get0_nextUpdate(header);

    name_format(X509_CRL_get_issuer(header), crl->facts.issuer);
    if (!time_of_asn1(X509_CRL_get0_lastUpdate(header), &crl->facts.this_update)
        || (next_update != NULL && !time_of_asn1(next_update, &crl->facts.next_update))
        || !read_number(header, NID_crl_number, &crl->number)
        || !read_number(header, NID_delta_crl, &crl->base_number))
        return refuse(why, REASON_MALFORMED,
                      "A date or the number of the CRL is damaged. Ask its issuer for another.");
    return check_extensions(header, why) && crl_scope_of(header, &crl->scope, why);
}

/* The database stores the series, so the way it is computed is fixed. */
static void name_series(const X509_CRL *header, struct crl *crl)
{
    g_autoptr(GByteArray) input = g_byte_array_new();
    int at = X509_CRL_get_ext_by_NID(header, NID_issuing_distribution_point, -1);
    uint8_t is_delta = crl->base_number != NULL;

    g_byte_array_append(input, crl->signer->key_id.bytes, sizeof crl->signer->key_id.bytes);
    if (at >= 0) {
        struct span scope = asn1_span(X509_EXTENSION_get_data(X509_CRL_get_ext(header, at)));

        g_byte_array_append(input, scope.data, (guint)scope.len);
    }
    digest_sha256(span_of(input->data, input->len), crl->family);
    g_byte_array_append(input, &is_delta, 1);
    digest_sha256(span_of(input->data, input->len), crl->facts.series);
}

struct crl *crl_new(const struct crl_file *file, const struct certificate *signer, struct verdict *why)
{
    struct crl *crl = g_new0(struct crl, 1);

    crl->signer = certificate_ref(signer);
    if (!read_header(file->header, crl, why)
        || !crl_index_build(file->entries, crl->scope.issuer, crl->scope.indirect, &crl->index, why)) {
        crl_unref(crl);
        return NULL;
    }
    name_series(file->header, crl);
    crl->facts.entries = crl->index.count;
    return crl;
}

struct crl *crl_restore(struct span bytes, struct span issuer, struct verdict *why)
{
    g_autoptr(certificate_t) signer = certificate_parse(issuer, "The stored issuer of the CRL", why);
    struct crl_file file = {0};
    struct crl *crl = NULL;

    if (signer != NULL && crl_file_open(bytes, &file, why)) {
        if (crl_file_signed_by(&file, signer))
            crl = crl_new(&file, signer, why);
        else
            refuse(why, REASON_BAD_SIGNATURE,
                   "The stored CRL no longer matches its signature. Import it again.");
    }
    crl_file_close(&file);
    return crl;
}

const struct crl *crl_ref(const struct crl *crl)
{
    refcount_take(&crl->references);
    return crl;
}

void crl_unref(const struct crl *crl)
{
    if (crl == NULL || !refcount_drop(&crl->references))
        return;
    struct crl *owned = (struct crl *)crl;
    crl_index_free(&owned->index);
    ASN1_INTEGER_free(owned->number);
    ASN1_INTEGER_free(owned->base_number);
    certificate_unref(owned->signer);
    g_free(owned);
}

const struct crl_facts *crl_facts(const struct crl *crl)
{
    return &crl->facts;
}

struct span crl_signer(const struct crl *crl)
{
    return blob_span(crl->signer->der);
}

int crl_order(const struct crl *a, const struct crl *b)
{
    int by_number = a->number != NULL && b->number != NULL ? ASN1_INTEGER_cmp(a->number, b->number) : 0;

    if (by_number != 0)
        return by_number;
    return (a->facts.this_update > b->facts.this_update) - (a->facts.this_update < b->facts.this_update);
}

bool crl_updates(const struct crl *delta, const struct crl *base)
{
    return delta->base_number != NULL && delta->number != NULL && base->base_number == NULL
        && base->number != NULL && memcmp(delta->family, base->family, SHA256_BYTES) == 0
        && ASN1_INTEGER_cmp(delta->base_number, base->number) <= 0
        && ASN1_INTEGER_cmp(base->number, delta->number) < 0;
}

void crl_compare(const struct crl *before, const struct crl *after, size_t *added, size_t *removed)
{
    size_t shared = before != NULL ? crl_index_count_shared(&before->index, &after->index) : 0;

    *added = after->index.count - shared;
    *removed = before != NULL ? before->index.count - shared : 0;
}
