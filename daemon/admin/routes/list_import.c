/* Puts a list in force, or keeps the old one and says why. */
#include "admin/routes/list_import.h"

#include <string.h>

#include "admin/call.h"
#include "admin/cards/affected.h"
#include "admin/find.h"
#include "admin/render.h"
#include "base/url.h"
#include "pki/algorithm.h"
#include "store/tables/lists.h"
#include "store/tables/sources.h"

#define SHRINK_FROM_ROWS 1000
#define SHRINK_MAX_PERCENT 20
#define CLOCK_SKEW (10 * MINUTE)
#define VALIDATOR_MAX 500 /* bytes of an ETag or a Last-Modified */

struct import {
    struct list *list;
    struct span file;
    struct blob issuer;
    time_t published; /* 0 if not given */
    bool force;
    const struct source *source; /* NULL for a file that a person brings */
    const char *etag, *last_modified;
};

static bool parse(struct call *call, struct import *import)
{
    struct list *list = import->list;
    char series[2 * SHA256_BYTES + 1];

    digest_sha256(import->file, list->digest);
    if (list->kind != LIST_CRL) {
        list->series = g_strdup(list_kind_word(list->kind));
        list->name = g_strdup(list_kind_title(list->kind));
        list->canceled = canceled_list_parse(list->kind, import->file, &call->why);
        return list->canceled != NULL;
    }
    list->crl = crl_verify(import->file, call->site->trust, call->now, &import->issuer, &call->why);
    if (list->crl == NULL)
        return false;
    list->series = g_strdup(hex_encode(span_of(crl_facts(list->crl)->series, SHA256_BYTES), series));
    list->name = g_strconcat("CRL of ", crl_facts(list->crl)->issuer, NULL);
    return true;
}

static bool may_replace(struct call *call, const struct import *import, const struct list *old)
{
    const struct list *list = import->list;
    size_t before = list_entries(old), after = list_entries(list);
    char dates[2][TIME_TEXT_SIZE];

    if (list->crl != NULL)
        return crl_order(list->crl, old->crl) >= 0
            || refuse(&call->why, REASON_LIST_STALE,
                      "This CRL, of %s, is older than the one in force, of %s.",
                      time_format(crl_facts(list->crl)->this_update, dates[0]),
                      time_format(crl_facts(old->crl)->this_update, dates[1]));
    /* Nothing else shows that a file was cut at the end of a row. */
    return import->force || before < SHRINK_FROM_ROWS || after * 100 >= before * (100 - SHRINK_MAX_PERCENT)
        || refuse(&call->why, REASON_MALFORMED,
                  "The %s would shrink from %zu to %zu entries, by over %d%%, so the file may be cut short. "
                  "Download it again.",
                  list->name, before, after, SHRINK_MAX_PERCENT)
        || advise(&call->why, advice_to("force"));
}

/* Bytes that were seen before keep their age, unless a person dates them or their source vouches for them. */
static struct list_age settle_age(struct call *call, const struct import *import, bool in_force)
{
    const struct list *list = import->list;
    struct list_age age = {
        .published = call->now, .first_seen = call->now, .obtained = call->change.revision};
    bool seen = list_earlier_age(&call->change, list->digest, &age);
    time_t given = list->crl != NULL ? crl_facts(list->crl)->this_update : import->published;

    if (given != 0) {
        if (given > age.published)
            age.obtained = call->change.revision;
        age.published = given;
        age.first_seen = MIN(age.first_seen, given);
        age.renewed = false;
    } else if (seen && import->source != NULL && in_force) {
        age = (struct list_age){.published = call->now,
                                .first_seen = age.first_seen,
                                .renewed = true,
                                .obtained = call->change.revision};
    }
    return age;
}

/* 33 CFR 101.525 asks for the newest list obtained. A person may have reason to go back, but a source has
 * none. */
static bool goes_back(const struct list *old, const struct list *list)
{
    return list->crl == NULL && old != NULL && memcmp(old->digest, list->digest, SHA256_BYTES) != 0
        && (list->age.obtained < old->age.obtained || list->age.published + CLOCK_SKEW < old->age.first_seen);
}

static void warn_of_age(struct call *call, const struct list *old, const struct list *list)
{
    char published[TIME_TEXT_SIZE];
    struct verdict why;

    if (list->crl != NULL && crl_facts(list->crl)->next_update != 0
        && call->now > crl_facts(list->crl)->next_update)
        call_warn(call,
                  "This CRL is past the date for its successor. Its entries are enforced all the same.");
    if (list->crl == NULL && !list_check_age(list->kind, list, call->site->marsec.level, call->now, &why))
        call_warn(call, "%s", why.message);
    if (goes_back(old, list))
        call_warn(call,
                  "This list, of %s, is older than the one that it replaces. The Coast Guard's rule is to "
                  "use the newest.",
                  time_format(list->age.published, published));
}

static bool commit(struct call *call, const struct list *list, const char *message)
{
    char label[LIST_LABEL_SIZE];
    json_auto_t *detail = json_pack("{s:s, s:o, s:s?}", "kind", list_kind_word(list->kind), "sha256",
                                    hex_json(list->digest, SHA256_BYTES), "source", list->source);

    return call_commit(call,
                       &(struct event){.kind = "list",
                                       .list = list_label(list, label),
                                       .message = message,
                                       .detail = call_keep(call, json_dumps(detail, JSON_COMPACT))});
}

static bool put_in_force(struct call *call, const struct import *import)
{
    struct list *list = import->list;
    const struct list *old = site_list(call->site, list->series);
    bool unchanged = old != NULL && memcmp(old->digest, list->digest, SHA256_BYTES) == 0;
    size_t added = 0, removed = 0, entries = list_entries(list);

    if (old != NULL && !may_replace(call, import, old))
        return false;
    if (list->crl != NULL)
        crl_compare(old != NULL ? old->crl : NULL, list->crl, &added, &removed);
    else
        canceled_list_compare(old != NULL ? old->canceled : NULL, list->canceled, &added, &removed);
    list->age = settle_age(call, import, unchanged);
    if (import->source != NULL && goes_back(old, list))
        return refuse(&call->why, REASON_LIST_STALE,
                      "The source gave a list that a newer one has replaced already.");
    if (import->source != NULL) {
        g_free(list->source);
        list->source = url_without_login(import->source->url);
        source_save_success(&call->change, import->source, list->digest, import->etag, import->last_modified);
    }
    list_save(&call->change, list, unchanged ? (struct span){0} : import->file, blob_span(import->issuer),
              added, removed);
    report_affected(call, list->crl != NULL,
                    call_format(call, "The new %s %s", list_kind_title(list->kind),
                                list->crl != NULL ? "revokes" : "cancels"));
    call_reply_all(call,
                   json_pack("{s:s, s:I, s:I, s:I, s:b, s:[]}", "kind", list_kind_word(list->kind), "entries",
                             (json_int_t)entries, "added", (json_int_t)added, "removed", (json_int_t)removed,
                             "unchanged", unchanged, "warnings"));
    if (!commit(call, list,
                unchanged ? call_format(call, "The %s is unchanged, with %zu entries.", list->name, entries)
                          : call_format(call, "Imported the %s: %zu entries, %zu added, %zu removed.",
                                        list->name, entries, added, removed)))
        return false;
    if (list->canceled != NULL && canceled_list_warning(list->canceled) != NULL)
        call_warn(call, "%s", canceled_list_warning(list->canceled));
    warn_of_age(call, old, site_list(call->site, list->series));
    return true;
}

bool list_confirm(struct call *call, const struct source *source, const struct list *list)
{
    struct import import = {.list = list_new(list->kind),
                            .source = source,
                            .etag = source->etag,
                            .last_modified = source->last_modified};

    import.list->series = g_strdup(list->series);
    import.list->name = g_strdup(list->name);
    memcpy(import.list->digest, list->digest, SHA256_BYTES);
    if (list->crl != NULL)
        import.list->crl = crl_ref(list->crl);
    else
        import.list->canceled = canceled_list_ref(list->canceled);
    bool ok = put_in_force(call, &import);
    shared_unref(import.list);
    return ok;
}

bool source_commit_failure(struct call *call, const struct source *source, enum reason reason,
                           const char *error, time_t retry_after)
{
    source_save_failure(&call->change, source, error, retry_after);
    return call_commit(
        call,
        &(struct event){.kind = "list",
                        .reason = reason_word(reason),
                        .message = call_format(
                            call, "The update of the %s from %s failed. %s", list_kind_title(source->kind),
                            (char *)call_keep(call, url_without_login(source->url)), error)});
}

/* Nothing has been written yet where this is reached, unless the database itself failed. */
static bool refuse_import(struct call *call, const struct import *import)
{
    struct verdict why = call->why;

    if (why.reason == REASON_UNAVAILABLE)
        return false;
    if (import->source != NULL)
        source_commit_failure(call, import->source, why.reason, why.message, 0);
    else
        call_record(
            call,
            &(struct event){.kind = "list",
                            .reason = reason_word(why.reason),
                            .message = call_format(call, "Refused a %s. %s",
                                                   list_kind_title(import->list->kind), why.message)});
    refuse(&call->why, why.reason, "%s%s", why.message,
           import->list->kind != LIST_CRL && call->site->canceled[import->list->kind] != NULL
               ? " The old list stays in force."
               : "");
    return advise(&call->why, why.advice);
}

static const char *validator(struct call *call, const char *name)
{
    const char *text = call_text(call, name);

    return text != NULL && strlen(text) <= VALIDATOR_MAX ? text : NULL;
}

static bool import_list(struct call *call, struct import *import)
{
    const char *source = call_text(call, "source");
    bool parsed = parse(call, import);
    struct verdict fault = call->why;

    if (!parsed && source == NULL)
        return refuse_import(call, import);
    if (!call_begin(call) || (source != NULL && (import->source = find_source(call, source)) == NULL))
        return false;
    if (import->source != NULL && import->source->kind != import->list->kind)
        return call_reject(call, "Source %d is for another kind of list.", import->source->id);
    call->why = fault;
    return (parsed && put_in_force(call, import)) || refuse_import(call, import);
}

static bool list_import(struct call *call)
{
    const char *name = call_text(call, "name");
    struct import import = {.file = http_body(call->request),
                            .published = call_time(call, "published", false),
                            .force = call_flag(call, "force"),
                            .etag = validator(call, "etag"),
                            .last_modified = validator(call, "last_modified")};
    enum list_kind kind;

    if (import.published > call->now + CLOCK_SKEW)
        call_reject(
            call,
            "The time of publication is in the future. Give the time at which the list was downloaded.");
    if (!call_input_ok(call) || !find_list_kind(call, call->arguments[0], &kind))
        return false;
    import.list = list_new(kind);
    import.list->source = name != NULL ? text_clean(span_of_string(name), PERSON_NAME_MAX) : NULL;

    bool ok = import_list(call, &import);
    shared_unref(import.list);
    blob_free(&import.issuer);
    return ok;
}

const struct route list_import_routes[] = {
    {"POST", "/api/v1/lists/{kind}", ROLE_ADMIN, LANE_IMPORT, list_import,
     "published force name source etag last_modified", CRL_FILE_MAX_BYTES},
    {0},
};
