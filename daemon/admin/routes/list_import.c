/* Puts a list in force, or keeps the old one and says why. */
#include "admin/routes/list_import.h"

#include <string.h>

#include "admin/call.h"
#include "admin/cards/affected.h"
#include "admin/find.h"
#include "admin/render.h"
#include "base/url.h"
#include "pki/algorithm.h"
#include "rules/list_acceptance.h"
#include "rules/list_age.h"
#include "rules/source_schedule.h"
#include "store/tables/lists.h"
#include "store/tables/sources.h"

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

static void warn(struct call *call, const struct list *list, const GPtrArray *doubts)
{
    struct verdict why;

    if (list->canceled != NULL && canceled_list_warning(list->canceled) != NULL)
        call_warn(call, "%s", canceled_list_warning(list->canceled));
    if (list->canceled != NULL
        && !list_check_age(list->kind, list, call->site->marsec.level, call->now, &why))
        call_warn(call, "%s", why.message);
    for (guint i = 0; i < doubts->len; i++)
        call_warn(call, "%s", (const char *)doubts->pdata[i]);
}

static bool commit(struct call *call, const struct import *import, bool older, const char *message)
{
    const struct list *list = import->list;
    char label[LIST_LABEL_SIZE];
    json_auto_t *detail = json_pack("{s:s, s:o, s:s?, s:b, s:b}", "kind", list_kind_word(list->kind),
                                    "sha256", hex_json(list->digest, SHA256_BYTES), "source", list->source,
                                    "forced", import->force, "older", older);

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
    struct list_age earlier;
    struct list_offer offer = {.list = list,
                               .earlier =
                                   list_earlier_age(&call->change, list->digest, &earlier) ? &earlier : NULL,
                               .published = import->published,
                               .from_source = import->source != NULL,
                               .force = import->force};

    if (!list_acceptable(call->site, &offer, call->now, &call->why))
        return false;
    g_autoptr(GPtrArray) doubts = list_doubts(call->site, &offer, call->now);
    bool older = list_is_older(call->site, &offer, call->now);

    if (list->crl != NULL)
        crl_compare(old != NULL ? old->crl : NULL, list->crl, &added, &removed);
    else
        canceled_list_compare(old != NULL ? old->canceled : NULL, list->canceled, &added, &removed);
    list->age = list_settle_age(&offer, call->change.revision, call->now);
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
    if (!commit(call, import, older,
                unchanged ? call_format(call, "The %s is unchanged, with %zu entries.", list->name, entries)
                          : call_format(call, "Imported the %s: %zu entries, %zu added, %zu removed.",
                                        list->name, entries, added, removed)))
        return false;
    warn(call, site_list(call->site, list->series), doubts);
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
    source_save_failure(&call->change, source, error, source_back_off(source, retry_after));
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

    if (call->principal.role == ROLE_UPDATER
        && (call_text(call, "source") == NULL || import.force || import.published != 0))
        return call_refuse(
            call, 403, REASON_NO_GRANT,
            "The role updater may only hand over what a source gave, with no force and no date.");
    if (import.published > call->now + LIST_CLOCK_SKEW)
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
    {"POST", "/api/v1/lists/{kind}", ROLE_UPDATER, LANE_IMPORT, list_import,
     "published force name source etag last_modified", CRL_FILE_MAX_BYTES},
    {0},
};
