/* list update. The daemon calls no one, so this fetches the sources that it says are due. */
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "base/url.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/commands/download.h"
#include "twicctl/commands/lists.h"

#define DOWNLOAD_SECONDS 300L
#define COMPANION_MAX_BYTES (64 * KIB)

static struct download_request request_for(const struct call *call, const char *url, size_t max_bytes)
{
    return (struct download_request){
        .url = url,
        .etag = "",
        .last_modified = "",
        .ca_file = call_option(call, "cacert"),
        .max_bytes = max_bytes,
        .max_seconds = call_number(call, "timeout", DOWNLOAD_SECONDS),
    };
}

/* The digest may stand alone, or with a name as md5sum, BSD's md5 or Windows write it. */
static bool companion_agrees(const GString *companion, const char *url, const GString *list,
                             struct verdict *why)
{
    g_autofree char *shown = url_without_login(url);
    g_autofree char *digest =
        g_compute_checksum_for_data(G_CHECKSUM_MD5, (const guchar *)list->str, list->len);
    g_autofree char *pattern = g_strdup_printf("\\b%s\\b", digest);
    g_auto(blob_t) text = {0};

    if (!text_decode(span_of(companion->str, companion->len), &text, why)
        || !g_regex_match_simple("\\b[0-9a-f]{32}\\b", (const char *)text.data, G_REGEX_CASELESS, 0))
        return refuse(why, REASON_MALFORMED, "%.200s holds no MD5 digest. Check the source's --md5 address.",
                      shown);
    return g_regex_match_simple(pattern, (const char *)text.data, G_REGEX_CASELESS, 0)
        || refuse(
               why, REASON_HASH_MISMATCH,
               "The list's MD5 digest is %s, not the one in %.200s. It was cut short, or changed on the way.",
               digest, shown);
}

static bool fetch_list(const struct call *call, const json_t *source, struct download *list,
                       struct verdict *why)
{
    struct download_request request =
        request_for(call, member_text(source, "url"), lists_max_bytes(member_text(source, "kind")));
    const char *md5_url = member_text(source, "md5_url");
    g_auto(download_t) companion = {0};

    request.etag = member_text(source, "etag");
    request.last_modified = member_text(source, "last_modified");
    if (!download_fetch(&request, list, why))
        return false;
    if (list->not_modified || md5_url[0] == '\0')
        return true;
    request = request_for(call, md5_url, COMPANION_MAX_BYTES);
    bool ok = download_fetch(&request, &companion, why);
    list->retry_after = companion.retry_after;
    return ok && companion_agrees(companion.body, md5_url, list->body, why);
}

static enum exit_code report(struct call *call, const json_t *source, json_t *result, json_t **reply)
{
    g_autofree char *path = g_strdup_printf("/sources/%lld/result", member_number(source, "id"));

    return api_call(call, "POST", path, result, reply);
}

static enum exit_code report_failure(struct call *call, const json_t *source, const struct verdict *why,
                                     long retry_after, json_t **reply)
{
    json_t *result = json_pack("{ss}", "error", why->message);
    json_auto_t *answer = NULL;

    if (retry_after > 0)
        json_object_set_new(result, "retry_after", json_integer(retry_after));
    enum exit_code code = report(call, source, result, &answer);
    *reply = verdict_json(why);
    if (code != EXIT_YES)
        json_object_set_new(*reply, "warnings", json_pack("[s]", member_text(answer, "message")));
    return MAX(code, EXIT_REFUSED);
}

static enum exit_code hand_over(struct call *call, const json_t *source, const struct download *list,
                                json_t **reply)
{
    g_autofree char *path = api_path("/lists/%s", member_text(source, "kind"));

    api_query_number(&path, "source", member_number(source, "id"));
    api_query(&path, "etag", list->etag);
    api_query(&path, "last_modified", list->last_modified);
    progress("Importing the %s...", member_text(source, "kind"));
    return api_upload(call, path, span_of(list->body->str, list->body->len), reply);
}

static enum exit_code update_source(struct call *call, const json_t *source, json_t **reply)
{
    g_auto(download_t) list = {0};
    struct verdict why;

    if (!fetch_list(call, source, &list, &why))
        return report_failure(call, source, &why, list.retry_after, reply);
    if (list.not_modified)
        return report(call, source, json_pack("{sb}", "not_modified", true), reply);
    return hand_over(call, source, &list, reply);
}

/* The daemon's reply, with the source that it is about. */
static void label_result(json_t *result, const json_t *source, enum exit_code code)
{
    g_autofree char *url = url_without_login(member_text(source, "url"));
    const char *word = code != EXIT_YES       ? "failed"
        : member_is_true(result, "unchanged") ? "unchanged"
                                              : "updated";

    json_object_update_new(result,
                           json_pack("{sI ss ss ss}", "id", (json_int_t)member_number(source, "id"), "kind",
                                     member_text(source, "kind"), "url", url, "result", word));
}

/* cron mails whatever is printed, so off a terminal only what needs a person is. */
static void print_result(const json_t *result, enum exit_code code)
{
    if (code != EXIT_YES)
        output_note("%s: Source %lld (%s) was not updated. %s", member_text(result, "reason"),
                    member_number(result, "id"), member_text(result, "kind"), member_text(result, "message"));
    else if (isatty(STDOUT_FILENO) || member_number(result, "affected") > 0)
        lists_print_change(result);
    output_notes("warning", json_object_get(result, "warnings"));
}

static enum exit_code update_all(struct call *call, const json_t *sources, json_t *document)
{
    json_t *results = json_object_get(document, "sources");
    enum exit_code worst = EXIT_YES;

    for (size_t i = 0; i < json_array_size(sources); i++) {
        const json_t *source = json_array_get(sources, i);
        json_t *result;
        enum exit_code code = update_source(call, source, &result);

        label_result(result, source, code);
        json_array_append_new(results, result);
        if (!call->json)
            print_result(result, code);
        if (code > worst) {
            worst = code;
            json_object_set(document, "reason", json_object_get(result, "reason"));
            json_object_set(document, "message", json_object_get(result, "message"));
        }
    }
    return worst;
}

static enum exit_code list_update(struct call *call)
{
    bool now = call_has(call, "now");
    json_auto_t *claim = NULL;

    if (call_number(call, "timeout", DOWNLOAD_SECONDS) == 0)
        return output_usage(call, "--timeout must be at least 1 second.");
    enum exit_code code = api_call(call, "POST", "/sources/claim", json_pack("{sb}", "now", now), &claim);
    if (code != EXIT_YES)
        return output_reply(call, code, claim, output_message);

    const json_t *sources = json_object_get(claim, "sources");
    const char *message = json_array_size(sources) > 0 ? "The sources that were due have been fetched."
        : now ? "There is no source. Add one with twicctl list source add."
              : "No source is due. See twicctl list source list.";
    json_auto_t *document = json_pack("{ss ss s[]}", "reason", "ok", "message", message, "sources");
    code = update_all(call, sources, document);
    if (call->json)
        output_json(document);
    else if (json_array_size(sources) == 0 && isatty(STDOUT_FILENO))
        output_message(document);
    return code;
}

const struct command update_commands[] = {
    {"list update", "", "fetch the sources that are due", list_update,
     OPTIONS({"now", NULL, "fetch every source, due or not", 0},
             {"timeout", "N", "the seconds that one download may take (default: 300)", 0})},
    {0},
};
