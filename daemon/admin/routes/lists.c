/* The lists in force, and their history. */
#include "store/tables/lists.h"

#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/list_age.h"

#define HISTORY_MAX 100000

static const char *describe(const struct call *call, enum list_kind kind, const struct list *list,
                            bool *stale, struct verdict *text)
{
    time_t deadline = list != NULL ? list_deadline(call->site, list, call->now) : 0;
    char left[DURATION_TEXT_SIZE];

    *stale = kind == LIST_CRL ? deadline != 0 && call->now > deadline
                              : !list_check_age(kind, list, call->site->marsec.level, call->now, text);
    if (kind == LIST_CRL && *stale)
        refuse(text, REASON_LIST_STALE, "It was due to be replaced %s ago.",
               duration_format(call->now - deadline, left));
    else if (!*stale && deadline != 0)
        refuse(text, REASON_OK, "Good for another %s.", duration_format(deadline - call->now, left));
    return *stale || deadline != 0 ? text->message : "It names no date for its successor.";
}

static json_t *list_json(const struct call *call, enum list_kind kind, const struct list *list)
{
    struct verdict text;
    bool stale;
    const char *message = describe(call, kind, list, &stale, &text);
    bool needed = kind == LIST_CRL ? trust_needs_crl(call->site->trust, list->crl, call->now)
                                   : list_is_needed(call->site, kind);

    if (kind == LIST_CRL && !needed)
        message = "Its CA has expired or is no longer trusted, so it needs no successor.";
    json_t *view =
        json_pack("{s:s, s:s, s:b, s:b, s:b, s:s, s:i, s:n, s:n, s:n, s:n, s:n, s:I, s:n}", "kind",
                  list_kind_word(kind), "name", list != NULL ? list->name : list_kind_title(kind), "loaded",
                  list != NULL, "needed", needed, "stale", stale, "message", message, "entries", 0,
                  "published", "imported", "source", "digest", "age_seconds", "limit_seconds",
                  (json_int_t)list_age_limit(call->site->marsec.level), "stale_at");

    if (list == NULL)
        return view;
    time_t deadline = list_deadline(call->site, list, call->now);
    json_object_update_new(
        view,
        json_pack("{s:I, s:o, s:o, s:s?, s:o, s:I, s:o}", "entries", (json_int_t)list_entries(list),
                  "published", time_json(list->age.published), "imported", time_json(list->imported),
                  "source", list->source, "digest", hex_json(list->digest, SHA256_BYTES), "age_seconds",
                  (json_int_t)MAX(call->now - list->age.published, 0), "stale_at", time_json(deadline)));
    if (kind == LIST_CRL)
        json_object_set_new(view, "limit_seconds",
                            deadline != 0 ? json_integer(deadline - list->age.published) : json_null());
    return view;
}

json_t *lists_json(const struct call *call)
{
    const struct site *site = call->site;
    json_t *lists = json_array();

    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++)
        json_array_append_new(lists, list_json(call, kind, site->canceled[kind]));
    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (list->kind == LIST_CRL)
            json_array_append_new(lists, list_json(call, LIST_CRL, list));
    }
    return lists;
}

static bool lists_show(struct call *call)
{
    return call_reply(call, "lists", lists_json(call));
}

bool find_list_kind(struct call *call, const char *word, enum list_kind *out)
{
    return list_kind_parse(word, out)
        || call_reject(call, "\"%.30s\" is no kind of list. Use ccl, vccl or crl.", word);
}

static bool lists_history(struct call *call)
{
    const char *word = call_text(call, "kind");
    int64_t limit = call_number(call, "limit", 1, HISTORY_MAX, 100);
    enum list_kind kind = LIST_CCL;

    if (!call_input_ok(call) || (word != NULL && !find_list_kind(call, word, &kind)))
        return false;
    g_auto(rows_t) rows = list_history(call_db(call), word != NULL ? list_kind_word(kind) : NULL, limit);
    json_t *history = json_array();

    while (rows_next(&rows)) {
        struct list_import import = list_import_read(&rows);

        json_array_append_new(
            history,
            json_pack("{s:s, s:s, s:o, s:o, s:I, s:I, s:I, s:o, s:s?, s:s}", "kind", import.kind, "name",
                      import.name, "imported", time_json(import.imported), "published",
                      time_json(import.published), "entries", (json_int_t)import.entries, "added",
                      (json_int_t)import.added, "removed", (json_int_t)import.removed, "digest",
                      hex_json(import.digest, SHA256_BYTES), "source", import.source, "actor", import.actor));
    }
    return call_reply(call, "history", history) && db_ok(call->db, &call->why);
}

const struct route list_routes[] = {
    {"GET", "/api/v1/lists", ROLE_VIEWER, LANE_MEMORY, lists_show, "", 0},
    {"GET", "/api/v1/lists/history", ROLE_VIEWER, LANE_DATABASE, lists_history, "kind limit", 0},
    {0},
};
