/* Lists of canceled cards and CRLs, and the sources that they come from. */
#include "twicctl/commands/lists.h"

#include <string.h>

#include "base/file.h"
#include "base/url.h"
#include "lists/canceled.h"
#include "pki/crl/crl.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

static char *cell_url(const json_t *source, const char *member)
{
    return url_without_login(member_text(source, member));
}

static char *cell_state(const json_t *list, const char *member)
{
    if (!member_is_true(list, "loaded"))
        return g_strdup("not loaded");
    if (!member_is_true(list, "needed"))
        return g_strdup("not needed");
    return g_strdup(member_is_true(list, member) ? "STALE" : "current");
}

static char *cell_due(const json_t *source, const char *member)
{
    return member_is_true(source, "due") ? g_strdup("now") : cell_time(source, member);
}

static const struct column worker_columns[] = {
    {"Id", "id", NULL}, {"Name", "name", NULL}, {"Employer", "employer", NULL}, {"Now", "reason", NULL}, {0},
};

static const struct column list_columns[] = {
    {"List", "name", NULL},
    {"State", "stale", cell_state},
    {"Entries", "entries", NULL},
    {"Age", "age_seconds", cell_duration},
    {"Good until", "stale_at", cell_time},
    {"Source", "source", cell_url},
    {0},
};

static const struct column history_columns[] = {
    {"Imported", "imported", cell_time}, {"List", "name", NULL},
    {"Entries", "entries", NULL},        {"Added", "added", NULL},
    {"Removed", "removed", NULL},        {"By", "actor", NULL},
    {"Source", "source", cell_url},      {0},
};

static const struct column source_columns[] = {
    {"Id", "id", NULL},
    {"Kind", "kind", NULL},
    {"Last success", "last_success", cell_time},
    {"Due", "next_due", cell_due},
    {"URL", "url", cell_url},
    {0},
};

void lists_print_change(const json_t *reply)
{
    const json_t *workers = json_object_get(reply, "workers");
    long long unnamed = member_number(reply, "affected") - (long long)json_array_size(workers);

    output_message(reply);
    columns_print_table(workers, worker_columns, NULL);
    if (unnamed > 0)
        output_line("and %lld more", unnamed);
}

size_t lists_max_bytes(const char *kind)
{
    return strcmp(kind, list_kind_word(LIST_CRL)) == 0 ? CRL_FILE_MAX_BYTES : LIST_MAX_BYTES;
}

static enum exit_code list_import(struct call *call)
{
    g_autofree char *path = api_path("/lists/%s", call_argument(call, 0));
    g_autofree char *name = g_filename_display_basename(call_argument(call, 1));
    g_auto(blob_t) file = {0};
    json_auto_t *reply = NULL;
    struct verdict why;

    if (!file_read(call_argument(call, 1), lists_max_bytes(call_argument(call, 0)), &file, &why))
        return output_refusal(call, &why);
    api_query(&path, "name", strcmp(name, "-") == 0 ? "standard input" : name);
    api_query(&path, "published", call_option(call, "published"));
    api_query(&path, "force", call_has(call, "force") ? "1" : NULL);
    progress("Importing %s...", name);
    enum exit_code code = api_upload(call, path, blob_span(file), &reply);
    return output_reply(call, code, reply, lists_print_change);
}

static void print_lists(const json_t *reply)
{
    const json_t *lists = json_object_get(reply, "lists");

    columns_print_table(lists, list_columns, NULL);
    for (size_t i = 0; i < json_array_size(lists); i++) {
        const json_t *list = json_array_get(lists, i);

        if (member_is_true(list, "needed") && member_is_true(list, "stale"))
            output_message(list);
    }
}

static enum exit_code list_status(struct call *call)
{
    return api_run(call, "GET", "/lists", NULL, print_lists);
}

static void print_history(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "history"), history_columns, "No list has been imported.");
}

static enum exit_code list_history(struct call *call)
{
    g_autofree char *path = api_path("/lists/history");

    api_query(&path, "kind", call_argument(call, 0));
    api_query(&path, "limit", call_option(call, "limit"));
    return api_run(call, "GET", path, NULL, print_history);
}

static enum exit_code source_add(struct call *call)
{
    json_t *body = json_pack("{ss ss ss*}", "kind", call_argument(call, 0), "url", call_argument(call, 1),
                             "md5_url", call_option(call, "md5"));

    return api_run(call, "POST", "/sources", body, output_message);
}

static void print_sources(const json_t *reply)
{
    const json_t *sources = json_object_get(reply, "sources");

    columns_print_table(sources, source_columns,
                        "There are no sources. Add one with: twicctl list source add ccl URL");
    for (size_t i = 0; i < json_array_size(sources); i++) {
        const json_t *source = json_array_get(sources, i);

        if (member_text(source, "last_error")[0] != '\0')
            output_line("Source %lld last failed: %s", member_number(source, "id"),
                        member_text(source, "last_error"));
    }
}

static enum exit_code source_list(struct call *call)
{
    return api_run(call, "GET", "/sources", NULL, print_sources);
}

/* The id of the one source with this id, URL or kind. */
static bool find_source(const json_t *sources, const char *wanted, char **id, struct verdict *why)
{
    size_t found = 0;

    for (size_t i = 0; i < json_array_size(sources); i++) {
        const json_t *source = json_array_get(sources, i);
        g_autofree char *number = cell_plain(source, "id");

        if ((strcmp(wanted, number) == 0 || strcmp(wanted, member_text(source, "url")) == 0
             || g_ascii_strcasecmp(wanted, member_text(source, "kind")) == 0)
            && found++ == 0)
            *id = g_steal_pointer(&number);
    }
    return found == 1
        || refuse(why, REASON_MALFORMED, "%s. Give an id from twicctl list source list.",
                  found == 0 ? "There is no such source" : "Several sources match");
}

static enum exit_code source_remove(struct call *call)
{
    json_auto_t *reply = NULL;
    g_autofree char *id = NULL;
    struct verdict why;
    enum exit_code code = api_call(call, "GET", "/sources", NULL, &reply);

    if (code != EXIT_YES)
        return output_reply(call, code, reply, output_message);
    if (!find_source(json_object_get(reply, "sources"), call_argument(call, 0), &id, &why))
        return output_refusal(call, &why);
    g_autofree char *path = api_path("/sources/%s", id);
    return api_run(call, "DELETE", path, NULL, output_message);
}

const struct command list_commands[] = {
    {"list status", "", "show each list's age against its limit", list_status, NULL},
    {"list history", "[ccl|vccl|crl]", "show the imports, newest first", list_history,
     OPTIONS({"limit", "N", "at most this many", 0})},
    {"list import", "ccl|vccl|crl FILE", "put a list from a file in force", list_import,
     OPTIONS({"published", "TIME", "when it was issued (default: when these bytes were first imported)", 0},
             {"force", NULL, "accept a list that is older or much shorter than the one in force", 0})},
    {"list source add", "ccl|vccl|crl URL", "add a place to fetch a list from", source_add,
     OPTIONS({"md5", "URL", "the file that holds the list's MD5 digest", 0})},
    {"list source list", "", "list the sources", source_list, NULL},
    {"list source remove", "SOURCE", "remove a source, by its id or URL", source_remove, NULL},
    {0},
};
