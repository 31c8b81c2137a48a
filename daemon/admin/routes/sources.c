/* List sources. The daemon says what is due; `twicctl list update` does the fetching. */
#include "store/tables/sources.h"

#include <string.h>

#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "admin/routes/list_import.h"
#include "base/url.h"
#include "rules/source_schedule.h"

#define SOURCES_MAX 200
#define URL_MAX 2000
#define REQUEST_FILE "fetch-now" /* beside the admin socket, where twicd-update.path watches it */

/* A URL may hold a password, which only the run that fetches it gets to see. */
static json_t *url_json(const char *url, bool whole)
{
    g_autofree char *shown = url != NULL && !whole ? url_without_login(url) : g_strdup(url);

    return text_json(shown);
}

static json_t *source_json(const struct call *call, const struct source *source, bool to_fetch)
{
    bool in_force = source_list_in_force(call->site, source) != NULL;
    time_t due = source_next_due(call->site, source, call->now);

    return json_pack("{s:i, s:s, s:o, s:o, s:s?, s:s?, s:o, s:o, s:s?, s:b, s:o, s:b}", "id", source->id,
                     "kind", list_kind_word(source->kind), "url", url_json(source->url, to_fetch), "md5_url",
                     url_json(source->md5_url, to_fetch), "etag", in_force ? source->etag : NULL,
                     "last_modified", in_force ? source->last_modified : NULL, "last_success",
                     time_json(source->last_success), "last_attempt", time_json(source->last_attempt),
                     "last_error", source->last_error, "due", due <= call->now, "next_due", time_json(due),
                     "requested", source->requested);
}

static const struct source *source_by_id(const struct site *site, int64_t id)
{
    for (guint i = 0; i < site->sources->all->len; i++) {
        const struct source *source = site->sources->all->pdata[i];

        if (source->id == id)
            return source;
    }
    return NULL;
}

const struct source *find_source(struct call *call, const char *id)
{
    gint64 number;
    const struct source *source = g_ascii_string_to_signed(id, 10, 1, INT32_MAX, &number, NULL)
        ? source_by_id(call->site, number)
        : NULL;

    if (source == NULL) {
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no source number %.20s.", id);
        advise(&call->why, advice_to("source_list"));
    }
    return source;
}

static bool source_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->sources->all->len; i++)
        json_array_append_new(list, source_json(call, call->site->sources->all->pdata[i], false));
    return call_reply(call, "sources", list);
}

static bool check_url(struct call *call, const char *url)
{
    bool plain = strlen(url) <= URL_MAX
        && g_regex_match_simple("^(https?://[^/\\s]|file:/)[^[:cntrl:]]*\\z", url, G_REGEX_CASELESS, 0);

    return plain
        || call_reject(
               call, "A source's URL starts with https://, http:// or file:/ and has at most %d characters.",
               URL_MAX);
}

static bool source_add(struct call *call)
{
    const char *word = call_required(call, "kind"), *url = call_required(call, "url"),
               *md5_url = call_text(call, "md5_url");
    enum list_kind kind;

    if (!find_list_kind(call, word, &kind) || !check_url(call, url)
        || (md5_url != NULL && !check_url(call, md5_url)) || !call_begin(call))
        return false;
    const GPtrArray *sources = call->site->sources->all;

    for (guint i = 0; i < sources->len; i++) {
        const struct source *other = sources->pdata[i];

        if (other->kind == kind && strcmp(other->url, url) == 0)
            return call_refuse(call, 409, REASON_MALFORMED, "That is source %d already.", other->id);
    }
    if (sources->len >= SOURCES_MAX)
        return call_refuse(call, 409, REASON_MALFORMED, "A site has at most %d sources.", SOURCES_MAX);
    if (kind != LIST_CRL && g_ascii_strncasecmp(url, "http:", strlen("http:")) == 0)
        call_warn(
            call,
            "The %s is not signed, so over plain HTTP anyone on the way could change it. Prefer https://.",
            list_kind_title(kind));
    int id = source_insert(&call->change, kind, url, md5_url);
    return call_commit_admin(call, NULL, "Added source %d: the %s from %s", id, list_kind_title(kind),
                             (char *)call_keep(call, url_without_login(url)))
        && call_reply_all(call, source_json(call, source_by_id(call->site, id), false));
}

static bool source_remove(struct call *call)
{
    const struct source *source = call_begin(call) ? find_source(call, call->arguments[0]) : NULL;

    if (source == NULL)
        return false;
    source_delete(&call->change, source);
    return call_commit_admin(call, NULL, "Removed source %d: the %s from %s", source->id,
                             list_kind_title(source->kind),
                             (char *)call_keep(call, url_without_login(source->url)));
}

static bool source_request(struct call *call)
{
    g_autofree char *folder = g_path_get_dirname(call->options->socket);
    g_autofree char *path = g_build_filename(folder, REQUEST_FILE, NULL);
    g_autoptr(GError) error = NULL;

    if (!call_begin(call))
        return false;
    if (call->site->sources->all->len == 0)
        return refuse(&call->why, REASON_NOT_REGISTERED, "There is no source to fetch from. Add one first.");
    sources_save_request(&call->change);
    if (!call_commit_admin(call, NULL, "Asked for the lists to be fetched now."))
        return false;
    if (!g_file_set_contents_full(path, "\n", -1, G_FILE_SET_CONTENTS_NONE, 0600, &error))
        call_warn(call, "That will wait for the update timer. %s", error->message);
    return true;
}

static bool source_claim(struct call *call)
{
    bool all = call_flag(call, "now");

    if (!call_begin(call))
        return false;
    json_t *claimed = json_array();

    for (guint i = 0; i < call->site->sources->all->len; i++) {
        const struct source *source = call->site->sources->all->pdata[i];

        if (all || source_next_due(call->site, source, call->now) <= call->now) {
            source_save_hold(&call->change, source, SOURCE_HOLD);
            json_array_append_new(claimed, source_json(call, source, true));
        }
    }
    return call_reply(call, "sources", claimed) && (json_array_size(claimed) == 0 || call_commit(call, NULL));
}

static bool source_result(struct call *call)
{
    const char *error = call_text(call, "error");
    time_t retry_after = call_number(call, "retry_after", 0, INT64_MAX, 0);

    if (call_flag(call, "not_modified") == (error != NULL))
        return call_reject(call, "Send either not_modified or error.");
    const struct source *source = call_begin(call) ? find_source(call, call->arguments[0]) : NULL;
    if (source == NULL)
        return false;
    if (error != NULL)
        return source_commit_failure(call, source, REASON_UNAVAILABLE,
                                     call_keep(call, text_clean(span_of_string(error), MESSAGE_MAX)),
                                     retry_after);

    const struct list *list = source_list_in_force(call->site, source);
    if (list != NULL)
        return list_confirm(call, source, list);
    static const char unasked[] =
        "The source says that nothing changed, but the list in force did not come from it.";
    return source_commit_failure(call, source, REASON_MALFORMED, unasked, 0)
        && refuse(&call->why, REASON_MALFORMED, unasked);
}

const struct route source_routes[] = {
    {"GET", "/api/v1/sources", ROLE_VIEWER, LANE_MEMORY, source_list, "", 0},
    {"POST", "/api/v1/sources", ROLE_ADMIN, LANE_DATABASE, source_add, "kind url md5_url", 0},
    {"POST", "/api/v1/sources/claim", ROLE_UPDATER, LANE_DATABASE, source_claim, "now", 0},
    {"POST", "/api/v1/sources/request", ROLE_ADMIN, LANE_DATABASE, source_request, "", 0},
    {"DELETE", "/api/v1/sources/{id}", ROLE_ADMIN, LANE_DATABASE, source_remove, "", 0},
    {"POST", "/api/v1/sources/{id}/result", ROLE_UPDATER, LANE_DATABASE, source_result,
     "not_modified error retry_after", 0},
    {0},
};
