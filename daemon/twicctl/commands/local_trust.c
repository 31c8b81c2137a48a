#include "twicctl/commands/local_trust.h"

#include <string.h>

#include "base/file.h"
#include "base/folder.h"
#include "pki/crl/bundle.h"
#include "pki/trust/certificate.h"
#include "twicctl/cli/output.h"

struct loader {
    time_t now;
    GPtrArray *anchors, *others; /* GBytes */
    const struct trust *issuers; /* the certificates alone, to check the CRLs against */
    struct trust *trust;
    struct verdict crls;
    const char *path;
    bool in_folder; /* where other kinds of file may lie about */
};

typedef bool file_loader(struct loader *loader, struct verdict *why);

static bool load_folder(struct loader *loader, const char *path, file_loader *load, struct verdict *why)
{
    g_autoptr(GPtrArray) files = folder_entries(path, why);

    if (files == NULL)
        return false;
    for (guint i = 0; i < files->len; i++) {
        loader->path = files->pdata[i];
        if (!g_file_test(loader->path, G_FILE_TEST_IS_REGULAR))
            output_note("Skipped %s: it is not a file.", loader->path);
        else if (!load(loader, why))
            return false;
    }
    return true;
}

static bool load_each(struct loader *loader, const char *const *paths, file_loader *load, struct verdict *why)
{
    for (; *paths != NULL; paths++) {
        loader->path = *paths;
        loader->in_folder = g_file_test(*paths, G_FILE_TEST_IS_DIR);
        if (!(loader->in_folder ? load_folder(loader, *paths, load, why) : load(loader, why)))
            return false;
    }
    return true;
}

static bool load_certificates(struct loader *loader, bool take_anchors, struct verdict *why)
{
    g_auto(blob_t) file = {0};
    g_autoptr(GPtrArray) found = NULL;
    struct certificate_facts facts;

    if (file_read(loader->path, CERTIFICATE_FILE_MAX_BYTES, &file, why)) {
        found = certificate_file_parse(blob_span(file), why);
        if (found == NULL)
            refuse(why, why->reason, "%s: %s", loader->path, why->message);
    }
    if (found == NULL && loader->in_folder)
        output_note("Skipped %s", why->message);
    for (guint i = 0; found != NULL && i < found->len; i++) {
        GBytes *der = found->pdata[i];
        bool anchor =
            take_anchors && certificate_describe(span_of_bytes(der), &facts, why) && facts.self_signed;

        g_ptr_array_add(anchor ? loader->anchors : loader->others, g_bytes_ref(der));
    }
    return found != NULL || loader->in_folder;
}

static bool load_trusted(struct loader *loader, struct verdict *why)
{
    return load_certificates(loader, true, why);
}

static bool load_untrusted(struct loader *loader, struct verdict *why)
{
    return load_certificates(loader, false, why);
}

/* An unknown CA's CRL has no bearing on the answer. Any other that cannot be used might have revoked the
 * card. */
static void add_crl(struct span der, void *context)
{
    struct loader *loader = context;
    struct verdict why;
    struct crl *crl = crl_verify_any_scope(der, loader->issuers, loader->now, &why);

    if (crl != NULL)
        trust_add_crl(loader->trust, crl);
    else
        output_note("Skipped %s: %s", loader->path, why.message);
    if (crl == NULL && why.reason != REASON_UNTRUSTED)
        verdict_note(&loader->crls, REASON_LIST_STALE, "Revocation could not be checked with %s: %s",
                     loader->path, why.message);
    crl_unref(crl);
}

static bool load_crls(struct loader *loader, struct verdict *why)
{
    g_auto(blob_t) file = {0};
    g_autofree char *name = g_ascii_strdown(loader->path, -1);
    bool must_hold_crl = !loader->in_folder || g_str_has_suffix(name, ".crl");
    struct certificate_facts facts;

    if (!file_read(loader->path, CRL_FILE_MAX_BYTES, &file, why))
        return false;
    if (!must_hold_crl && certificate_describe(blob_span(file), &facts, why))
        return true;
    return crl_bundle_each(blob_span(file), add_crl, loader) > 0 || !must_hold_crl
        || refuse(why, REASON_MALFORMED, "%s holds no CRL in DER, PEM or PKCS#7 form.", loader->path);
}

static bool add_all(struct trust *trust, const GPtrArray *certificates, bool anchors, struct verdict *why)
{
    for (guint i = 0; i < certificates->len; i++) {
        GBytes *der = certificates->pdata[i];

        if (!trust_add_certificate(trust, span_of_bytes(der), anchors, why))
            return false;
    }
    return true;
}

static bool add_certificates(const struct loader *loader, struct trust *trust, struct verdict *why)
{
    return add_all(trust, loader->anchors, true, why) && add_all(trust, loader->others, false, why);
}

static bool add_crls(struct loader *loader, const struct call *call, const struct trust_policy *policy,
                     struct verdict *why)
{
    struct trust *issuers = trust_new(policy);
    bool ok = add_certificates(loader, issuers, why);

    trust_seal(issuers);
    loader->issuers = issuers;
    ok = ok && load_each(loader, call_values(call, "crl"), load_crls, why);
    trust_unref(issuers);
    return ok;
}

bool local_trust_load(const struct call *call, time_t now, struct local_trust *out, struct verdict *why)
{
    const struct trust_policy policy = {.allow_sha1 = !call_has(call, "no-sha1"),
                                        .allow_rsa_1024 = call_has(call, "allow-rsa-1024"),
                                        .require_crl = call_has(call, "require-crl")};
    g_autoptr(GPtrArray) anchors = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GPtrArray) others = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    struct loader loader = {.now = now, .anchors = anchors, .others = others, .trust = trust_new(&policy)};

    approve(&loader.crls);
    if (!load_each(&loader, call_values(call, "trust"), load_trusted, why)
        || !load_each(&loader, call_values(call, "untrusted"), load_untrusted, why)
        || !add_certificates(&loader, loader.trust, why)
        || (call_has(call, "crl") && !add_crls(&loader, call, &policy, why))) {
        trust_unref(loader.trust);
        return false;
    }
    if (anchors->len == 0)
        output_note(
            "There is no self-signed certificate under --trust, so nothing is trusted. Add the root CA.");
    trust_seal(loader.trust);
    /* Where CRLs are required, a missing one shows by itself, and only if it matters. */
    if (policy.require_crl)
        approve(&loader.crls);
    *out = (struct local_trust){loader.trust, loader.crls};
    return true;
}
