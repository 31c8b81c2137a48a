#include "pki/trust/trust.h"

#include <string.h>

#include "pki/trust/trust_private.h"

/* As a word, so that Gatwick is none. */
#define TWIC_NAME "(?<![a-z])twic(root|ca)*(?![a-z])|transportation worker"

static guint key_id_hash(gconstpointer key)
{
    guint hash;

    memcpy(&hash, key, sizeof hash);
    return hash;
}

static gboolean key_ids_match(gconstpointer a, gconstpointer b)
{
    return key_id_equal(a, b);
}

struct trust *trust_new(const struct trust_policy *policy)
{
    struct trust *trust = g_new0(struct trust, 1);

    trust->policy = *policy;
    trust->certificates = g_ptr_array_new_with_free_func((GDestroyNotify)certificate_unref);
    trust->anchors = g_hash_table_new(NULL, NULL);
    trust->crls = g_ptr_array_new_with_free_func((GDestroyNotify)crl_unref);
    trust->authorities = g_ptr_array_new_with_free_func((GDestroyNotify)authority_free);
    trust->by_key_id = g_hash_table_new(key_id_hash, key_ids_match);
    trust->signers = signer_cache_new();
    return trust;
}

static const struct certificate *find_added(const struct trust *trust, struct span der)
{
    for (guint i = 0; i < trust->certificates->len; i++) {
        const struct certificate *certificate = trust->certificates->pdata[i];

        if (span_equal(blob_span(certificate->der), der))
            return certificate;
    }
    return NULL;
}

bool trust_add_certificate(struct trust *trust, struct span der, bool anchor, struct verdict *why)
{
    const struct certificate *certificate = find_added(trust, der);

    g_assert(!trust->has_paths);
    if (certificate == NULL) {
        certificate = certificate_parse(der, "The certificate", why);
        if (certificate == NULL)
            return false;
        g_ptr_array_add(trust->certificates, (gpointer)certificate);
    }
    if (anchor && !g_hash_table_contains(trust->anchors, certificate))
        g_hash_table_insert(trust->anchors, (gpointer)certificate, NULL);
    return true;
}

bool trust_add_anchor(struct trust *trust, struct span der, kind_set mark, struct verdict *why)
{
    if (!trust_add_certificate(trust, der, false, why))
        return false;
    g_hash_table_insert(trust->anchors, (gpointer)find_added(trust, der), GUINT_TO_POINTER(mark));
    return true;
}

kind_set trust_vouches_for(const struct trust *trust, struct span der)
{
    return (kind_set)GPOINTER_TO_UINT(g_hash_table_lookup(trust->anchors, find_added(trust, der)));
}

static bool is_named_twic(const struct certificate *certificate)
{
    char name[NAME_TEXT_SIZE];

    name_format(X509_get_subject_name(certificate->x509), name);
    return g_regex_match_simple(TWIC_NAME, name, G_REGEX_CASELESS, 0);
}

static void settle_kinds(struct trust *trust)
{
    kind_set of_others = KINDS_ALL;
    GHashTableIter anchors;
    gpointer anchor, mark;

    g_hash_table_iter_init(&anchors, trust->anchors);
    while (g_hash_table_iter_next(&anchors, &anchor, NULL)) {
        if (is_named_twic(anchor))
            of_others = KIND_PIV | KIND_PIV_I;
    }
    g_hash_table_iter_init(&anchors, trust->anchors);
    while (g_hash_table_iter_next(&anchors, &anchor, &mark)) {
        if (mark == NULL)
            g_hash_table_iter_replace(&anchors,
                                      GUINT_TO_POINTER(is_named_twic(anchor) ? KIND_TWIC : of_others));
    }
}

kind_set trust_kinds_of_issuer(const struct trust *trust, const char *subject)
{
    kind_set kinds = 0;
    char name[NAME_TEXT_SIZE];

    for (guint i = 0; i < trust->authorities->len; i++) {
        const struct authority *authority = trust->authorities->pdata[i];

        name_format(X509_get_subject_name(authority->certificate->x509), name);
        if (g_str_equal(name, subject))
            kinds |= authority_kinds(authority);
    }
    return kinds;
}

/* With the TWIC root gone, the other anchors vouch for every kind by default, and yet issue no TWIC. */
const char *trust_stranded_twic_ca(const struct trust *trust)
{
    const char *stranded = NULL;

    for (guint i = 0; i < trust->authorities->len; i++) {
        const struct authority *authority = trust->authorities->pdata[i];
        kind_set kinds = authority_kinds(authority);

        if ((kinds & KIND_TWIC) != 0 && (kinds != KINDS_ALL || is_named_twic(authority->certificate)))
            return NULL;
    }
    for (guint i = 0; stranded == NULL && i < trust->certificates->len; i++) {
        const struct certificate *certificate = trust->certificates->pdata[i];

        if (certificate->terms.subject.is_ca && !g_hash_table_contains(trust->by_key_id, &certificate->key_id)
            && is_named_twic(certificate))
            stranded = certificate->label;
    }
    return stranded;
}

/* Of one series only the newest counts. If neither is newer, both do. */
void trust_add_crl(struct trust *trust, const struct crl *crl)
{
    for (guint i = trust->crls->len; i > 0; i--) {
        const struct crl *other = trust->crls->pdata[i - 1];

        if (memcmp(crl_facts(other)->series, crl_facts(crl)->series, SHA256_BYTES) != 0)
            continue;
        if (crl_order(crl, other) < 0)
            return;
        if (crl_order(crl, other) > 0)
            g_ptr_array_remove_index(trust->crls, i - 1);
    }
    g_ptr_array_add(trust->crls, (gpointer)crl_ref(crl));
}

void trust_seal(struct trust *trust)
{
    if (!trust->has_paths) {
        settle_kinds(trust);
        paths_find(trust);
    }
    trust->has_paths = true;
    crl_sources_find(trust);
}

struct trust *trust_without_crls(const struct trust *sealed)
{
    struct trust *trust = trust_new(&sealed->policy);
    GHashTableIter anchors;
    gpointer anchor, value;

    for (guint i = 0; i < sealed->certificates->len; i++)
        g_ptr_array_add(trust->certificates, (gpointer)certificate_ref(sealed->certificates->pdata[i]));
    g_hash_table_iter_init(&anchors, sealed->anchors);
    while (g_hash_table_iter_next(&anchors, &anchor, &value))
        g_hash_table_insert(trust->anchors, anchor, value);
    paths_copy(trust, sealed);
    trust->has_paths = true;
    return trust;
}

const struct trust *trust_ref(const struct trust *trust)
{
    refcount_take(&trust->references);
    return trust;
}

void trust_unref(const struct trust *trust)
{
    if (trust == NULL || !refcount_drop(&trust->references))
        return;
    signer_cache_free(trust->signers);
    g_hash_table_unref(trust->by_key_id);
    g_ptr_array_unref(trust->authorities);
    g_ptr_array_unref(trust->crls);
    g_hash_table_unref(trust->anchors);
    g_ptr_array_unref(trust->certificates);
    g_free((struct trust *)trust);
}

void trust_judge(const struct trust *trust, const struct certificate *certificate, const char *what,
                 time_t now, struct verdict *why)
{
    struct validation validation;

    if (paths_validate(trust, certificate, what, &validation, why))
        approve(why);
    validity_note(trust, &certificate->terms, &validation, what, (struct moment){.now = now}, why);
}

bool trust_check_certificate(const struct trust *trust, struct span der, time_t now, struct verdict *why)
{
    g_autoptr(certificate_t) certificate = certificate_parse(der, "The certificate", why);

    if (certificate == NULL)
        return false;
    g_autofree char *what = g_strdup_printf("The certificate \"%s\"", certificate->label);
    trust_judge(trust, certificate, what, now, why);
    return verdict_ok(why);
}

bool trust_reaches_anchor(const struct trust *trust, struct span der, time_t now, struct verdict *why)
{
    return trust_check_certificate(trust, der, now, why)
        || (why->reason == REASON_LIST_STALE && approve(why));
}
