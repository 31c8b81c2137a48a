/* OpenSSL follows one issuer at each step and never turns back, which fails among CAs that share a name or
 * certify each other. So the candidates are listed here, and OpenSSL builds and validates each in turn. */
#include <string.h>

#include "pki/trust/trust_private.h"

void authority_free(struct authority *authority)
{
    g_ptr_array_unref(authority->paths);
    g_array_unref(authority->sources);
    g_free(authority);
}

static struct authority *authority_for(struct trust *trust, const struct certificate *certificate)
{
    struct authority *authority = g_hash_table_lookup(trust->by_key_id, &certificate->key_id);

    if (authority != NULL)
        return authority;
    authority = g_new(struct authority, 1);
    *authority = (struct authority){certificate->key_id, certificate, g_ptr_array_new_with_free_func(g_free),
                                    g_array_new(false, false, sizeof(struct crl_source))};
    g_ptr_array_add(trust->authorities, authority);
    g_hash_table_insert(trust->by_key_id, &authority->key_id, authority);
    return authority;
}

/* Certificate summaries store the digest, so the way it is computed is fixed. */
static void add_constraints(struct path *path)
{
    static const struct {
        int nid;
        bool constrains;
    } extensions[] = {{NID_name_constraints, true},
                      {NID_policy_constraints, true},
                      {NID_inhibit_any_policy, false},
                      {NID_policy_mappings, false},
                      {NID_certificate_policies, false}};
    const X509 *x509 = path->certificate->x509;

    for (size_t i = 0; i < G_N_ELEMENTS(extensions); i++) {
        int at = X509_get_ext_by_NID(x509, extensions[i].nid, -1);
        uint8_t input[sizeof path->constraints + SHA256_BYTES], digest[SHA256_BYTES];
        struct span digest_bytes = span_of(digest, sizeof digest);

        if (at < 0)
            continue;
        path->constrained |= extensions[i].constrains;
        digest_sha256(asn1_span(X509_EXTENSION_get_data(X509_get_ext(x509, at))),
                      put_number(input, sizeof path->constraints, path->constraints));
        digest_sha256(span_of(input, sizeof input), digest);
        span_take_number(&digest_bytes, sizeof path->constraints, &path->constraints);
    }
}

/* Likewise for receipts. */
static void add_to_digest(struct path *path)
{
    uint8_t input[2 * SHA256_BYTES];

    digest_sha256(blob_span(path->certificate->der), mempcpy(input, path->digest, SHA256_BYTES));
    digest_sha256(span_of(input, sizeof input), path->digest);
}

static bool is_self_issued(const struct certificate *certificate)
{
    return X509_NAME_cmp(X509_get_subject_name(certificate->x509), X509_get_issuer_name(certificate->x509))
        == 0;
}

/* `parent` is NULL for an anchor. */
static void add_path(struct trust *trust, const struct path *parent, const struct certificate *certificate,
                     GQueue *unexplored)
{
    struct path path = parent != NULL ? *parent : (struct path){.anchor = certificate, .room = PATH_MAX_CAS};
    long limit = X509_get_pathlen(certificate->x509);

    path.kinds = (kind_set)GPOINTER_TO_UINT(g_hash_table_lookup(trust->anchors, path.anchor));
    path.length++;
    if (parent != NULL && !is_self_issued(certificate))
        path.room--;
    if (path.room < 0 || path.length > PATH_MAX_CAS)
        return;
    struct authority *authority = authority_for(trust, certificate);
    if (authority->paths->len == PATHS_MAX)
        return;
    path.room = limit >= 0 ? MIN(path.room, limit) : path.room;
    path.certificate = certificate;
    path.authority = authority;
    path.parent = parent;
    add_constraints(&path);
    add_to_digest(&path);

    struct path *kept = g_memdup2(&path, sizeof path);
    g_ptr_array_add(authority->paths, kept);
    g_queue_push_tail(unexplored, kept);
}

/* Only an anchor may be a CA in one of the ways that predate basicConstraints. */
static bool may_issue(const struct certificate *certificate, bool anchor)
{
    int kind = X509_check_ca(certificate->x509);

    return (anchor ? kind != 0 : kind == 1)
        && (X509_get_extension_flags(certificate->x509) & EXFLAG_CRITICAL) == 0;
}

static bool named_as_issuer(const struct certificate *issuer, const struct certificate *certificate)
{
    return X509_NAME_cmp(X509_get_subject_name(issuer->x509), X509_get_issuer_name(certificate->x509)) == 0;
}

static bool passes_through(const struct path *path, const struct key_id *key)
{
    for (; path != NULL; path = path->parent) {
        if (key_id_equal(&path->certificate->key_id, key))
            return true;
    }
    return false;
}

static bool continues(const struct path *path, const struct certificate *next)
{
    return named_as_issuer(path->certificate, next) && may_issue(next, false)
        && !passes_through(path, &next->key_id)
        && X509_verify(next->x509, X509_get0_pubkey(path->certificate->x509)) == 1;
}

kind_set authority_kinds(const struct authority *authority)
{
    kind_set kinds = 0;

    for (guint i = 0; i < authority->paths->len; i++)
        kinds |= ((const struct path *)authority->paths->pdata[i])->kinds;
    return kinds;
}

void paths_find(struct trust *trust)
{
    GQueue unexplored = G_QUEUE_INIT;
    const struct certificate **certificates = (const struct certificate **)trust->certificates->pdata;

    g_assert(trust->authorities->len == 0);
    for (guint i = 0; i < trust->certificates->len; i++) {
        if (g_hash_table_contains(trust->anchors, certificates[i]) && may_issue(certificates[i], true))
            add_path(trust, NULL, certificates[i], &unexplored);
    }
    while (!g_queue_is_empty(&unexplored)) {
        const struct path *path = g_queue_pop_head(&unexplored);

        for (guint i = 0; i < trust->certificates->len; i++) {
            if (continues(path, certificates[i]))
                add_path(trust, path, certificates[i], &unexplored);
        }
    }
}

/* In the same order, since a path_set counts paths by their place. */
void paths_copy(struct trust *trust, const struct trust *from)
{
    g_autoptr(GHashTable) copies = g_hash_table_new(NULL, NULL);
    GHashTableIter each;
    gpointer copy;

    for (guint i = 0; i < from->authorities->len; i++) {
        const struct authority *original = from->authorities->pdata[i];
        struct authority *authority = authority_for(trust, original->certificate);

        for (guint j = 0; j < original->paths->len; j++) {
            struct path *path = g_memdup2(original->paths->pdata[j], sizeof *path);

            path->authority = authority;
            g_ptr_array_add(authority->paths, path);
            g_hash_table_insert(copies, original->paths->pdata[j], path);
        }
    }
    g_hash_table_iter_init(&each, copies);
    while (g_hash_table_iter_next(&each, NULL, &copy))
        ((struct path *)copy)->parent = g_hash_table_lookup(copies, ((struct path *)copy)->parent);
}

/* Policies are processed as RFC 5280 does by default: any is acceptable unless a CA demands one. */
static bool set_rules(X509_VERIFY_PARAM *rules)
{
    return X509_VERIFY_PARAM_set_flags(
               rules, X509_V_FLAG_NO_CHECK_TIME | X509_V_FLAG_POLICY_CHECK | X509_V_FLAG_PARTIAL_CHAIN)
        == 1
        && X509_VERIFY_PARAM_add0_policy(rules, OBJ_nid2obj(NID_any_policy)) == 1;
}

static int run_openssl(X509 *target, STACK_OF(X509) * between, STACK_OF(X509) * anchors)
{
    g_autoptr(X509_STORE_CTX) context = X509_STORE_CTX_new();

    if (context == NULL || X509_STORE_CTX_init(context, NULL, target, between) != 1
        || !set_rules(X509_STORE_CTX_get0_param(context)))
        return X509_V_ERR_OUT_OF_MEM;
    X509_STORE_CTX_set0_trusted_stack(context, anchors);
    if (X509_verify_cert(context) != 1)
        return MAX(X509_STORE_CTX_get_error(context), X509_V_ERR_UNSPECIFIED);
    /* A shortcut that OpenSSL found says nothing for this path, and is a candidate of its own. */
    bool whole = sk_X509_num(X509_STORE_CTX_get0_chain(context)) == sk_X509_num(between) + 2;
    return whole ? X509_V_OK : X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT;
}

static int validate_along(const struct certificate *certificate, const struct path *path)
{
    STACK_OF(X509) *between = sk_X509_new_null(), *anchors = sk_X509_new_null();
    bool listed = between != NULL && anchors != NULL;

    for (; listed && path != NULL; path = path->parent)
        listed = sk_X509_push(path->parent != NULL ? between : anchors, path->certificate->x509) > 0;
    int error = listed ? run_openssl(certificate->x509, between, anchors) : X509_V_ERR_OUT_OF_MEM;
    sk_X509_free(between);
    sk_X509_free(anchors);
    return error;
}

/* By name, and by key identifier where both sides give one. */
static bool may_have_issued(const struct authority *authority, const struct certificate *certificate)
{
    if (!named_as_issuer(authority->certificate, certificate))
        return false;
    const ASN1_OCTET_STRING *wanted = X509_get0_authority_key_id(certificate->x509);
    for (guint i = 0; i < authority->paths->len; i++) {
        const struct path *path = authority->paths->pdata[i];
        const ASN1_OCTET_STRING *own = X509_get0_subject_key_id(path->certificate->x509);

        if (wanted == NULL || own == NULL || ASN1_OCTET_STRING_cmp(wanted, own) == 0)
            return true;
    }
    return false;
}

static bool is_anchor(const struct trust *trust, const struct certificate *certificate)
{
    GHashTableIter anchors;
    gpointer anchor;

    g_hash_table_iter_init(&anchors, trust->anchors);
    while (g_hash_table_iter_next(&anchors, &anchor, NULL)) {
        if (span_equal(blob_span(((const struct certificate *)anchor)->der), blob_span(certificate->der)))
            return true;
    }
    return false;
}

/* The first certificate above this one, going by names, that is signed with SHA-1. */
static const struct certificate *sha1_above(const struct trust *trust, const struct certificate *certificate)
{
    g_autoptr(GPtrArray) reached = g_ptr_array_new();

    g_ptr_array_add(reached, (gpointer)certificate);
    for (guint next = 0; next < reached->len; next++) {
        for (guint i = 0; i < trust->certificates->len; i++) {
            const struct certificate *issuer = trust->certificates->pdata[i];

            if (!named_as_issuer(issuer, reached->pdata[next])
                || g_hash_table_contains(trust->anchors, issuer) || g_ptr_array_find(reached, issuer, NULL))
                continue;
            if ((issuer->terms.weaknesses & WEAK_SHA1) != 0)
                return issuer;
            g_ptr_array_add(reached, (gpointer)issuer);
        }
    }
    return NULL;
}

static bool explain(int error, const struct certificate *certificate, const char *what, struct verdict *why)
{
    char issuer[NAME_TEXT_SIZE];

    name_label(X509_get_issuer_name(certificate->x509), issuer);
    if (error == X509_V_OK)
        return refuse(why, REASON_UNTRUSTED,
                      "%s was issued by \"%s\", whose key has no valid path to a trust anchor. If that CA is "
                      "genuine, add its certificate and its root to the trusted ones.",
                      what, issuer);
    if (error == X509_V_ERR_CERT_SIGNATURE_FAILURE)
        return refuse(why, REASON_BAD_SIGNATURE,
                      "%s does not carry a valid signature of its issuer \"%s\". It is forged or damaged.",
                      what, issuer);
    return refuse(why, REASON_UNTRUSTED,
                  "%s has no valid path through its issuer \"%s\": %s. Ask the issuer about it.", what,
                  issuer, X509_verify_cert_error_string(error));
}

static int validate_under(const struct authority *issuer, const struct certificate *certificate,
                          struct validation *out)
{
    int error = X509_V_OK;

    *out = (struct validation){.issuer = issuer};
    for (guint i = 0; i < issuer->paths->len && error != X509_V_ERR_CERT_SIGNATURE_FAILURE; i++) {
        error = validate_along(certificate, issuer->paths->pdata[i]);
        if (error == X509_V_OK)
            out->paths |= (path_set)1 << i;
    }
    return error;
}

bool paths_validate(const struct trust *trust, const struct certificate *certificate, const char *what,
                    struct validation *out, struct verdict *why)
{
    int error = X509_V_OK;

    *out = (struct validation){.is_anchor = is_anchor(trust, certificate)};
    if (out->is_anchor)
        return true;
    for (guint i = 0; i < trust->authorities->len; i++) {
        if (!may_have_issued(trust->authorities->pdata[i], certificate))
            continue;
        int latest = validate_under(trust->authorities->pdata[i], certificate, out);
        if (out->paths != 0)
            return true;
        /* Among CAs of one name, the one whose key fits has the most to say. */
        if (error == X509_V_OK || error == X509_V_ERR_CERT_SIGNATURE_FAILURE)
            error = latest;
    }
    *out = (struct validation){0};
    const struct certificate *unchecked = system_verifies_sha1() ? NULL : sha1_above(trust, certificate);

    if (error == X509_V_OK && unchecked != NULL)
        return refuse(why, REASON_WEAK_ALGORITHM, "%s depends on the CA certificate \"%s\", which %s.", what,
                      unchecked->label, weakness_explain(WEAK_SHA1));
    return explain(error, certificate, what, why);
}
