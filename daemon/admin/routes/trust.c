#include <string.h>

#include "admin/call.h"
#include "admin/cards/affected.h"
#include "admin/render.h"
#include "store/tables/certificates.h"

#define CERTIFICATES_MAX 2000
#define NO_MARK "default"
#define FINGERPRINT_LEAST 8 /* digits that may name a certificate */

static kind_set vouches_for(const struct site *site, const struct known_certificate *known)
{
    return known->role == CERTIFICATE_ANCHOR ? trust_vouches_for(site->trust, blob_span(known->der)) : 0;
}

static json_t *certificate_json(const struct site *site, const struct known_certificate *known)
{
    const struct certificate_facts *facts = &known->facts;
    json_t *kinds = json_array();

    for (unsigned kind = KIND_TWIC; kind < KINDS_ALL; kind <<= 1) {
        if (vouches_for(site, known) & kind)
            json_array_append_new(kinds, json_string(kind_word(kind)));
    }
    return json_pack("{s:o, s:s, s:s, s:s, s:o, s:b, s:o, s:o}", "fingerprint",
                     hex_json(facts->fingerprint, SHA256_BYTES), "subject", facts->subject, "issuer",
                     facts->issuer, "role", certificate_role_word(known->role), "for", kinds, "marked",
                     known->mark != 0, "not_before", time_json(facts->not_before), "not_after",
                     time_json(facts->not_after));
}

static bool trust_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->certificates->all->len; i++)
        json_array_append_new(list, certificate_json(call->site, call->site->certificates->all->pdata[i]));
    return call_reply(call, "certificates", list);
}

/* 0 where "for" is absent or says "default". */
static bool read_mark(struct call *call, kind_set *mark)
{
    const json_t *given = json_object_get(call->input, "for");
    const char *words = given != NULL && !json_is_null(given) ? call_words(call, given) : NO_MARK;

    *mark = 0;
    return call_input_ok(call)
        && (g_ascii_strcasecmp(words, NO_MARK) == 0 || kinds_parse(words, mark, &call->why));
}

struct addition {
    kind_set mark;
    size_t given, anchors;
};

static bool save_file(struct call *call, const json_t *file, struct addition *addition)
{
    const char *name = json_string_value(json_object_get(file, "name"));
    struct span bytes = call_bytes_in(call, file, "data");
    g_autoptr(GPtrArray) all = call_input_ok(call) ? certificate_file_parse(bytes, &call->why) : NULL;
    bool ok = all != NULL;

    for (guint i = 0; ok && i < all->len; i++) {
        struct span der = span_of_bytes(all->pdata[i]);
        struct certificate_facts facts;

        ok = certificate_describe(der, &facts, &call->why)
            && (++addition->given + call->site->certificates->all->len <= CERTIFICATES_MAX
                || refuse(&call->why, REASON_MALFORMED, "A site holds at most %d certificates.",
                          CERTIFICATES_MAX));
        if (ok)
            certificate_save(&call->change, der,
                             facts.self_signed ? CERTIFICATE_ANCHOR
                                 : facts.is_ca ? CERTIFICATE_INTERMEDIATE
                                               : CERTIFICATE_SIGNER);
        if (ok && facts.self_signed && addition->mark != 0) {
            certificate_mark(&call->change, der, addition->mark);
            addition->anchors++;
        }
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
        json_array_append_new(added, certificate_json(after, known));
        if (!trust_reaches_anchor(after->trust, blob_span(known->der), call->now, &why))
            call_warn(call, "%s is of no use as things stand. %s", known->facts.subject, why.message);
    }
    return added;
}

static const char *describe_kinds(struct call *call, const struct site *site,
                                  const struct known_certificate *known)
{
    char kinds[KINDS_TEXT_SIZE];

    return call_format(call, "The anchor %s vouches for %s%s.", known->facts.subject,
                       kinds_format(vouches_for(site, known), kinds), known->mark == 0 ? ", by default" : "");
}

/* Records each anchor that is newly marked, or vouches for other cards than before. True if an old one does.
 * One anchor's name can change the default for the others. */
static bool tell_of_kinds(struct call *call, const struct site *after)
{
    size_t anchors = 0, unlimited = 0;
    bool changed = false;

    for (guint i = 0; i < after->certificates->all->len; i++) {
        const struct known_certificate *known = after->certificates->all->pdata[i],
                                       *old = site_certificate(call->site, known->facts.fingerprint);
        kind_set kinds = vouches_for(after, known);

        anchors += kinds != 0;
        unlimited += kinds == KINDS_ALL && known->mark == 0;
        if (old == NULL ? known->mark == 0
                        : old->mark == known->mark && vouches_for(call->site, old) == kinds)
            continue;
        change_record(&call->change,
                      &(struct event){.kind = "admin", .message = describe_kinds(call, after, known)});
        if (old != NULL && old->mark == 0 && known->mark == 0)
            call_warn(call, "This changes another anchor too. %s", describe_kinds(call, after, known));
        changed |= old != NULL;
    }
    if (anchors > 1 && unlimited > 0)
        call_warn(
            call,
            "No anchor's name says TWIC, so each that has no mark vouches for every kind of card. Set what "
            "each is trusted for.");
    return changed;
}

static bool trust_add(struct call *call)
{
    const json_t *files = json_object_get(call->input, "files");
    struct addition addition = {0};

    if (json_array_size(files) == 0)
        return call_reject(call, "\"files\" must list at least one certificate file.");
    if (!read_mark(call, &addition.mark) || !call_begin(call))
        return false;
    for (size_t i = 0; i < json_array_size(files); i++) {
        if (!save_file(call, json_array_get(files, i), &addition))
            return false;
    }
    if (addition.mark != 0 && addition.anchors == 0)
        return refuse(
            &call->why, REASON_MALFORMED,
            "Only an anchor vouches for kinds of card, and none of these is self-signed. Nothing was added.");
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);

    call_reply(call, "warnings", json_array());
    json_t *added = tell_of_new(call, after);
    size_t count = json_array_size(added), known = addition.given - count;
    bool changed = tell_of_kinds(call, after);
    size_t affected = changed ? report_affected(call, true, "A change of trust shut out") : 0;

    return call_reply_all(call, json_pack("{s:o, s:I}", "added", added, "already", (json_int_t)known))
        && call_say(call, "Added %s%s.%s", counted(call, count, "certificate"),
                    known > 0 ? call_format(call, "; %zu known already", known) : "",
                    changed
                        ? call_format(call, " What an anchor vouches for has changed, which shuts out %s.",
                                      counted(call, affected, "registered card"))
                        : "")
        && ((count == 0 && !changed) || call_commit(call, NULL));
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

static bool trust_set(struct call *call)
{
    const json_t *given = json_object_get(call->input, "for");
    kind_set mark;

    if (!json_is_string(given) && !json_is_array(given))
        return call_reject(call, "\"for\" must give kinds of card: twic, piv or piv-i.");
    const struct known_certificate *known =
        read_mark(call, &mark) && call_begin(call) ? find_certificate(call, call->arguments[0]) : NULL;

    if (known == NULL)
        return false;
    if (known->role != CERTIFICATE_ANCHOR)
        return refuse(&call->why, REASON_MALFORMED, "%s is no anchor. Name the root that it leads to.",
                      known->facts.subject)
            || advise(&call->why, advice_to("trust_list"));
    certificate_mark(&call->change, blob_span(known->der), mark);
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);

    const char *outcome = describe_kinds(call, after, site_certificate(after, known->facts.fingerprint));
    tell_of_kinds(call, after);
    size_t affected = report_affected(call, true, "A change of trust shut out");
    return call_commit(call, NULL)
        && call_say(call, "%s That shuts out %s.", outcome, counted(call, affected, "registered card"));
}

/* With the last TWIC root gone, the default would let every other anchor vouch for TWICs. */
static void keep_others_as_they_are(struct call *call, const struct known_certificate *removed)
{
    const struct site *after = removed->role == CERTIFICATE_ANCHOR ? change_preview(&call->change) : NULL;

    for (guint i = 0; after != NULL && i < call->site->certificates->all->len; i++) {
        const struct known_certificate *known = call->site->certificates->all->pdata[i];

        if (known != removed && vouches_for(after, known) != vouches_for(call->site, known))
            certificate_mark(&call->change, blob_span(known->der), vouches_for(call->site, known));
    }
}

static bool trust_remove(struct call *call)
{
    const struct known_certificate *known =
        call_begin(call) ? find_certificate(call, call->arguments[0]) : NULL;

    if (known == NULL)
        return false;
    certificate_delete(&call->change, known);
    keep_others_as_they_are(call, known);
    record(call, "Removed", known);
    size_t affected =
        report_affected(call, true, call_format(call, "Removing %s shut out", known->facts.subject));
    return call_commit(call, NULL)
        && call_say(call, "Removed the %s %s. That shuts out %s.", certificate_role_word(known->role),
                    known->facts.subject, counted(call, affected, "registered card"));
}

const struct route trust_routes[] = {
    {"GET", "/api/v1/trust", ROLE_VIEWER, LANE_MEMORY, trust_list, "", 0},
    {"POST", "/api/v1/trust", ROLE_ADMIN, LANE_DATABASE, trust_add, "files for", 0},
    {"PATCH", "/api/v1/trust/{fingerprint}", ROLE_ADMIN, LANE_DATABASE, trust_set, "for", 0},
    {"DELETE", "/api/v1/trust/{fingerprint}", ROLE_ADMIN, LANE_DATABASE, trust_remove, "", 0},
    {0},
};
