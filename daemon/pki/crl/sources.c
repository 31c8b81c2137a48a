/* Which CRLs may speak for which CA key. A shared name is never enough: TSA has several unrelated keys under
 * one name, each with serial numbers and a CRL of its own. */
#include "pki/crl/crl_private.h"
#include "pki/trust/trust_private.h"

static bool certified_by(const struct authority *authority, const struct authority *issuer)
{
    for (guint i = 0; i < authority->paths->len; i++) {
        const struct path *path = authority->paths->pdata[i];

        if (path->parent != NULL && path->parent->authority == issuer)
            return true;
    }
    return false;
}

static bool is_same_ca(const struct trust *trust, const struct authority *authority,
                       const struct certificate *signer)
{
    const struct authority *other = g_hash_table_lookup(trust->by_key_id, &signer->key_id);

    if (X509_NAME_cmp(X509_get_subject_name(authority->certificate->x509),
                      X509_get_subject_name(signer->x509))
        != 0)
        return false;
    if (X509_check_ca(signer->x509) == 0)
        return true;
    return other != NULL && (certified_by(authority, other) || certified_by(other, authority));
}

static const struct crl *find_delta(const struct trust *trust, const struct crl *base)
{
    for (guint i = 0; i < trust->crls->len; i++) {
        if (crl_updates(trust->crls->pdata[i], base))
            return trust->crls->pdata[i];
    }
    return NULL;
}

static void offer(struct trust *trust, const struct crl *crl)
{
    struct crl_source source = {.crl = crl, .delta = find_delta(trust, crl)};
    struct verdict ignored;
    bool signer_has_path = paths_validate(trust, crl->signer, "", &source.signer, &ignored);

    for (guint i = 0; i < trust->authorities->len; i++) {
        struct authority *authority = trust->authorities->pdata[i];

        if (key_id_equal(&authority->key_id, &crl->signer->key_id))
            source.kind = SOURCE_OWN_KEY;
        else if (signer_has_path && is_same_ca(trust, authority, crl->signer))
            source.kind = SOURCE_SAME_CA;
        else if (signer_has_path && crl->scope.indirect && crl->scope.issuer != authority->certificate->name)
            source.kind = SOURCE_INDIRECT;
        else
            continue;
        g_array_append_val(authority->sources, source);
    }
}

void crl_sources_find(struct trust *trust)
{
    for (guint i = 0; i < trust->crls->len; i++)
        offer(trust, trust->crls->pdata[i]);
}

static bool has_expired(const struct path *path, time_t now)
{
    while (path != NULL && now <= path->certificate->terms.not_after)
        path = path->parent;
    return path != NULL;
}

static bool is_in_use(const struct authority *authority, time_t now)
{
    for (guint i = 0; i < authority->paths->len; i++) {
        if (!has_expired(authority->paths->pdata[i], now))
            return true;
    }
    return false;
}

bool trust_needs_crl(const struct trust *trust, const struct crl *crl, time_t now)
{
    for (guint i = 0; i < trust->authorities->len; i++) {
        const struct authority *authority = trust->authorities->pdata[i];

        for (guint j = 0; j < authority->sources->len; j++) {
            if (g_array_index(authority->sources, struct crl_source, j).crl == crl
                && is_in_use(authority, now))
                return true;
        }
    }
    return false;
}
