#include <string.h>

#include "admin/call.h"
#include "admin/cards/affected.h"
#include "admin/render.h"
#include "store/tables/certificates.h"

#define CERTIFICATES_MAX 2000
#define FINGERPRINT_LEAST 8 /* digits that may name a certificate */

static json_t *certificate_json(const struct known_certificate *known)
{
    const struct certificate_facts *facts = &known->facts;

    return json_pack("{s:o, s:s, s:s, s:s, s:o, s:o}", "fingerprint",
                     hex_json(facts->fingerprint, SHA256_BYTES), "subject", facts->subject, "issuer",
                     facts->issuer, "role", certificate_role_word(known->role), "not_before",
                     time_json(facts->not_before), "not_after", time_json(facts->not_after));
}

static bool trust_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->certificates->all->len; i++)
        json_array_append_new(list, certificate_json(call->site->certificates->all->pdata[i]));
    return call_reply(call, "certificates", list);
}

static bool save_file(struct call *call, const json_t *file, size_t *given)
{
    const char *name = json_string_value(json_object_get(file, "name"));
    struct span bytes = call_bytes_in(call, file, "data");
    g_autoptr(GPtrArray) all = call_input_ok(call) ? certificate_file_parse(bytes, &call->why) : NULL;
    bool ok = all != NULL;

    for (guint i = 0; ok && i < all->len; i++) {
        struct span der = span_of_bytes(all->pdata[i]);
        struct certificate_facts facts;

        ok = certificate_describe(der, &facts, &call->why)
            && (++*given + call->site->certificates->all->len <= CERTIFICATES_MAX
                || refuse(&call->why, REASON_MALFORMED, "A site holds at most %d certificates.",
                          CERTIFICATES_MAX));
        if (ok)
            certificate_save(&call->change, der,
                             facts.self_signed ? CERTIFICATE_ANCHOR
                                 : facts.is_ca ? CERTIFICATE_INTERMEDIATE
                                               : CERTIFICATE_SIGNER);
    }
    return ok
        || refuse(&call->why, call->why.reason, "%.100s: %s Nothing was added.",
                  name != NULL ? name : "The file", call->why.message);
}

static void record(struct call *call, const char *verb, const struct known_certificate *known)
{
    char fingerprint[2 * SHA256_BYTES + 1];

    change_record(
        &call->change,
        &(struct event){.kind = "admin",
                        .message = call_format(
                            call, "%s the %s %s, SHA-256 %s.", verb, certificate_role_word(known->role),
                            known->facts.subject,
                            hex_encode(span_of(known->facts.fingerprint, SHA256_BYTES), fingerprint))});
}

static json_t *tell_of_new(struct call *call, const struct site *after)
{
    json_t *added = json_array();
    struct verdict why;

    for (guint i = 0; i < after->certificates->all->len; i++) {
        const struct known_certificate *known = after->certificates->all->pdata[i];

        if (site_certificate(call->site, known->facts.fingerprint) != NULL)
            continue;
        record(call, "Added", known);
        json_array_append_new(added, certificate_json(known));
        if (!trust_reaches_anchor(after->trust, blob_span(known->der), call->now, &why))
            call_warn(call, "%s is of no use as things stand. %s", known->facts.subject, why.message);
    }
    return added;
}

static bool trust_add(struct call *call)
{
    const json_t *files = json_object_get(call->input, "files");
    size_t given = 0;

    if (json_array_size(files) == 0)
        return call_reject(call, "\"files\" must list at least one certificate file.");
    if (!call_begin(call))
        return false;
    for (size_t i = 0; i < json_array_size(files); i++) {
        if (!save_file(call, json_array_get(files, i), &given))
            return false;
    }
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);

    call_reply(call, "warnings", json_array());
    json_t *added = tell_of_new(call, after);
    size_t count = json_array_size(added);

    return call_reply_all(call,
                          json_pack("{s:o, s:I}", "added", added, "already", (json_int_t)(given - count)))
        && call_say(call, "Added %s%s.", counted(call, count, "certificate"),
                    given > count ? call_format(call, "; %zu known already", given - count) : "")
        && (count == 0 || call_commit(call, NULL));
}

static const struct known_certificate *find_certificate(struct call *call, const char *typed)
{
    g_autoptr(GString) prefix = g_string_ascii_up(g_string_new(typed));
    const struct known_certificate *found = NULL;
    char fingerprint[2 * SHA256_BYTES + 1];
    size_t count = 0;

    g_string_replace(prefix, ":", "", 0);
    g_string_replace(prefix, " ", "", 0);
    for (guint i = 0; prefix->len >= FINGERPRINT_LEAST && i < call->site->certificates->all->len; i++) {
        const struct known_certificate *known = call->site->certificates->all->pdata[i];

        if (g_str_has_prefix(hex_encode(span_of(known->facts.fingerprint, SHA256_BYTES), fingerprint),
                             prefix->str)
            && count++ == 0)
            found = known;
    }
    if (count == 1)
        return found;
    refuse(&call->why, REASON_NOT_REGISTERED,
           "%s certificate has a fingerprint that starts so. Give at least %d digits of one.",
           count == 0 ? "No" : "More than one", FINGERPRINT_LEAST);
    advise(&call->why, advice_to("trust_list"));
    return NULL;
}

static bool trust_remove(struct call *call)
{
    const struct known_certificate *known =
        call_begin(call) ? find_certificate(call, call->arguments[0]) : NULL;

    if (known == NULL)
        return false;
    certificate_delete(&call->change, known);
    record(call, "Removed", known);
    size_t affected =
        report_affected(call, true, call_format(call, "Removing %s shut out", known->facts.subject));
    return call_commit(call, NULL)
        && call_say(call, "Removed the %s %s. That shuts out %s.", certificate_role_word(known->role),
                    known->facts.subject, counted(call, affected, "registered card"));
}

const struct route trust_routes[] = {
    {"GET", "/api/v1/trust", ROLE_VIEWER, LANE_MEMORY, trust_list, "", 0},
    {"POST", "/api/v1/trust", ROLE_ADMIN, LANE_DATABASE, trust_add, "files", 0},
    {"DELETE", "/api/v1/trust/{fingerprint}", ROLE_ADMIN, LANE_DATABASE, trust_remove, "", 0},
    {0},
};
