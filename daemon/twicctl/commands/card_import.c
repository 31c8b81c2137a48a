/* card import, with its progress. */
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "lists/roster.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define NAP_MICROSECONDS 20000
#define NAPS_BETWEEN_QUESTIONS 10
#define QUESTION_SECONDS 2

static const struct column preview_columns[] = {
    {"Line", "line", NULL},
    {"Id", "id", NULL},
    {"Name", "name", NULL},
    {"Employer", "employer", NULL},
    {"Expires", "expires", NULL},
    {"Key", "has_key", NULL},
    {"Badge", "badge", NULL},
    {"Status", "status", NULL},
    {"Zones", "zones", NULL},
    {"From", "from", NULL},
    {"Until", "until", NULL},
    {"Schedule", "schedule", NULL},
    {0},
};

static bool any_has(const json_t *rows, const char *member)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (!json_is_null(json_object_get(json_array_get(rows, i), member)))
            return true;
    }
    return false;
}

static void print_import(const json_t *reply)
{
    const json_t *preview = json_object_get(reply, "preview");
    struct column shown[G_N_ELEMENTS(preview_columns)] = {0};

    for (size_t i = 0, count = 0; preview_columns[i].member != NULL; i++) {
        if (any_has(preview, preview_columns[i].member))
            shown[count++] = preview_columns[i];
    }
    if (member_is_true(reply, "dry_run"))
        columns_print_table(preview, shown, NULL);
    output_message(reply);
    output_notes("note", json_object_get(reply, "notes"));
}

/* Asks over a connection of its own, while the other waits for the import. */
struct watch {
    struct call call;
    char *path;
    atomic_bool over;
};

static void show_progress(const json_t *reply)
{
    const char *stage = member_text(reply, "stage");
    long long done = member_number(reply, "done"), total = member_number(reply, "total");

    if (total == 0)
        progress("Importing: %s...", stage);
    else if (strcmp(stage, "unpacking") == 0)
        progress("Importing: %s, %lld%%...", stage, 100 * done / total);
    else
        progress("Importing: %s row %lld of %lld, %lld%%...", stage, done, total, 100 * done / total);
}

static void *watch_import(void *data)
{
    struct watch *watch = data;

    api_set_patience(&watch->call, QUESTION_SECONDS);
    for (unsigned naps = 1; !watch->over; naps++) {
        json_auto_t *reply = NULL;

        if (naps % NAPS_BETWEEN_QUESTIONS == 0
            && api_call(&watch->call, "GET", watch->path, NULL, &reply) == EXIT_YES)
            show_progress(reply);
        g_usleep(NAP_MICROSECONDS);
    }
    api_close(watch->call.api);
    return NULL;
}

static enum exit_code upload(struct call *call, char **path, struct span file, json_t **reply)
{
    if (!isatty(STDERR_FILENO))
        return api_upload(call, *path, file, reply);
    g_autofree char *ticket = g_uuid_string_random(), *question = api_path("/imports/%s", ticket);
    struct watch watch = {*call, question, false};
    pthread_t thread;

    watch.call.api = NULL;
    api_query(path, "ticket", ticket);
    progress("Importing %s...", call_argument(call, 0));
    bool watching = pthread_create(&thread, NULL, watch_import, &watch) == 0;
    enum exit_code code = api_upload(call, *path, file, reply);
    watch.over = true;
    if (watching)
        pthread_join(thread, NULL);
    return code;
}

/* One on each line. */
static void query_all(char **path, const struct call *call, const char *option)
{
    g_autoptr(GString) lines = g_string_new(NULL);

    for (const char *const *value = call_values(call, option); *value != NULL; value++) {
        g_autofree char *line = g_strdelimit(g_strdup(*value), "\n", ' ');

        g_string_append_printf(lines, "%s%s", lines->len > 0 ? "\n" : "", line);
    }
    api_query(path, option, lines->len > 0 ? lines->str : NULL);
}

static enum exit_code card_import(struct call *call)
{
    g_autofree char *path = api_path("/cards/import");
    g_auto(blob_t) file = {0};
    json_auto_t *reply = NULL;
    struct verdict why;

    for (const char *const *value = call_values(call, "map"); *value != NULL; value++) {
        if (strchr(*value, '=') == NULL)
            return output_usage(call, "--map takes HEADER=COLUMN, as in --map 'Encoded ID=fascn'.");
    }
    if (!file_read(call_argument(call, 0), ROSTER_MAX_BYTES, &file, &why))
        return output_refusal(call, &why);
    api_query(&path, "dry_run", call_has(call, "dry-run") ? "1" : NULL);
    api_query(&path, "sheet", call_option(call, "sheet"));
    query_all(&path, call, "map");
    query_all(&path, call, "ignore");
    enum exit_code code = upload(call, &path, blob_span(file), &reply);
    return output_reply(call, code, reply, print_import);
}

const struct command card_import_commands[] = {
    {"card import", "FILE",
     "import a roster from CSV or a workbook, also zipped or gzipped: all rows or none", card_import,
     OPTIONS({"map", "HEADER=COLUMN", "say what a column holds, as in 'Cred End=expires'; #3 names the third",
              OPTION_REPEATS},
             {"ignore", "HEADER", "leave a column out", OPTION_REPEATS},
             {"sheet", "NAME", "the workbook's sheet, where several could be meant", 0},
             {"dry-run", NULL, "check the file and show how it reads, but change nothing", 0})},
    {0},
};
