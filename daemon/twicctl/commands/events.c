/* The record: log export, follow, verify and report. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/calendar.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define FOLLOW_RECENT 10
#define FOLLOW_PAUSE_MICROSECONDS (G_USEC_PER_SEC / 2)
#define NOWHERE (-1)

struct cursor {
    const char *format;
    long long after, through;                          /* positions, or NOWHERE */
    char since[TIME_TEXT_SIZE], until[TIME_TEXT_SIZE]; /* as the first page fixed them; empty before it */
};

static char *filtered_path(const struct call *call, const char *route)
{
    static const char *const filters[] = {"card", "reader", "kind", "search"};
    char *path = g_strdup(route);

    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        api_query(&path, filters[i], call_option(call, filters[i]));
    api_query(&path, "refused", call_has(call, "refused") ? "true" : NULL);
    return path;
}

static enum exit_code next_page(struct call *call, struct cursor *cursor, json_t **page)
{
    g_autofree char *path = filtered_path(call, "/log/export");

    api_query(&path, "format", cursor->format);
    api_query(&path, "local_time", call_has(call, "local-time") ? "true" : NULL);
    api_query(&path, "since", cursor->since[0] != '\0' ? cursor->since : call_option(call, "since"));
    api_query(&path, "until", cursor->until[0] != '\0' ? cursor->until : call_option(call, "until"));
    if (cursor->after != NOWHERE)
        api_query_number(&path, "after", cursor->after);
    if (cursor->through != NOWHERE)
        api_query_number(&path, "through", cursor->through);
    enum exit_code code = api_call(call, "GET", path, NULL, page);
    if (json_is_integer(json_object_get(*page, "next")))
        cursor->after = MAX(cursor->after, member_number(*page, "next"));
    return code;
}

static void add_lines(struct output_array *array, const char *lines)
{
    while (*lines != '\0') {
        size_t len = strcspn(lines, "\n");
        json_auto_t *event = json_loadb(lines, len, 0, NULL);

        if (event != NULL)
            output_array_add(array, event);
        lines += len + (lines[len] == '\n');
    }
}

static const char *chosen_format(const struct call *call)
{
    return call_has(call, "format") ? call_option(call, "format") : call->json ? "jsonl" : "text";
}

static enum exit_code log_export(struct call *call)
{
    struct cursor cursor = {chosen_format(call), NOWHERE, NOWHERE, "", ""};
    struct output_array array = {.name = "events"};
    bool as_document = call->json && !call_has(call, "format");

    for (bool more = true; more && !ferror(stdout);) {
        json_auto_t *page = NULL;
        enum exit_code code = next_page(call, &cursor, &page);

        if (code != EXIT_YES)
            return output_array_fail(call, &array, code, page);
        if (as_document)
            add_lines(&array, member_text(page, "text"));
        else
            output_text(member_text(page, "text"));
        cursor.through = member_number(page, "through");
        g_strlcpy(cursor.since, member_text(page, "since"), sizeof cursor.since);
        g_strlcpy(cursor.until, member_text(page, "until"), sizeof cursor.until);
        more = member_is_true(page, "more");
        if (more && !isatty(STDOUT_FILENO))
            progress("Exported up to event %lld of %lld...", cursor.after, cursor.through);
    }
    if (as_document)
        output_array_end(&array, NULL);
    return EXIT_YES;
}

/* Outlasts a restart of the daemon, and goes on from where it was. */
static enum exit_code follow(struct call *call, struct cursor *cursor)
{
    enum exit_code before = EXIT_YES;

    while (fflush(stdout) == 0) {
        json_auto_t *page = NULL;
        enum exit_code code = next_page(call, cursor, &page);

        if (code == EXIT_REFUSED && strcmp(member_text(page, "reason"), "unavailable") != 0)
            return output_reply(call, code, page, output_message);
        if (code != EXIT_YES && before == EXIT_YES)
            output_note("unavailable: %s Waiting for it.", member_text(page, "message"));
        before = code;
        output_text(member_text(page, "text"));
        if (!member_is_true(page, "more") && fflush(stdout) == 0)
            g_usleep(FOLLOW_PAUSE_MICROSECONDS);
    }
    return EXIT_REFUSED;
}

static enum exit_code log_follow(struct call *call)
{
    g_autofree char *path = filtered_path(call, "/log?order=desc");
    json_auto_t *reply = NULL;

    api_query_number(&path, "limit", FOLLOW_RECENT);
    enum exit_code code = api_call(call, "GET", path, NULL, &reply);
    if (code != EXIT_YES)
        return output_reply(call, code, reply, output_message);

    const json_t *recent = json_object_get(reply, "events");
    const json_t *oldest = json_array_get(recent, json_array_size(recent) - 1);
    struct cursor cursor = {chosen_format(call), MAX(member_number(oldest, "position") - 1, 0), NOWHERE, "",
                            ""};
    return follow(call, &cursor);
}

static void print_head(const json_t *reply)
{
    output_line("%s", member_text(reply, "head"));
}

static enum exit_code log_head(struct call *call)
{
    return api_run(call, "GET", "/log/head", NULL, print_head);
}

static enum exit_code log_verify(struct call *call)
{
    static const struct column columns[] = {{"Position", "position", NULL}, {"Fault", "message", NULL}, {0}};
    g_autofree char *path = api_path("/log/verify");
    json_auto_t *reply = NULL;

    if (g_strcmp0(call_option(call, "head"), "") == 0)
        return output_usage(call, "--head is empty.");
    api_query(&path, "head", call_option(call, "head"));
    progress("Verifying the log...");
    enum exit_code code = api_call(call, "GET", path, NULL, &reply);
    output_reply(call, code, reply, output_message);
    if (!call->json)
        columns_print_table(json_object_get(reply, "faults"), columns, NULL);
    return code == EXIT_YES && !member_is_true(reply, "valid") ? EXIT_REFUSED : code;
}

static void print_report(const json_t *reply)
{
    output_text(member_text(reply, "text"));
}

static enum exit_code log_report(struct call *call)
{
    g_autofree char *path = api_path("/log/report");
    json_auto_t *reply = NULL;

    api_query(&path, "since", call_option(call, "since"));
    api_query(&path, "until", call_option(call, "until"));
    api_query(&path, "format", call_has(call, "format") ? call_option(call, "format") : "text");
    progress("Making the report...");
    enum exit_code code = api_get_text(call, path, &reply);
    return output_reply(call, code, reply, print_report);
}

/* clang-format off */
#define PERIOD_OPTIONS \
    {"since", "TIME", "from this date or time; also today, yesterday, or an age such as 7d", 0}, \
    {"until", "TIME", "up to this time, or through this date", 0}
#define SUBJECT_OPTIONS \
    {"card", "CARD", "only this card", 0}, \
    {"reader", "NAME", "only this reader", 0}, \
    {"kind", "LIST", "only these kinds, such as access,key_lookup", 0}, \
    {"search", "TEXT", "only workers whose name or card number has each of these words", 0}, \
    {"refused", NULL, "only refusals", 0}
/* clang-format on */

const struct command event_commands[] = {
    {"log export", "", "print the events", log_export,
     OPTIONS(PERIOD_OPTIONS, SUBJECT_OPTIONS,
             {"format", "text|csv|jsonl", "the layout (default: text); it overrides --json", 0},
             {"local-time", NULL, "times in the site's zone, not UTC; text always has them", 0})},
    {"log follow", "", "print events as they happen; with --json, one on each line", log_follow,
     OPTIONS(SUBJECT_OPTIONS, {"format", "text|jsonl", "the layout (default: text)", 0})},
    {"log verify", "", "check that no event was changed, removed or moved", log_verify,
     OPTIONS({"head", "TEXT", "also check that this earlier head is in the log", 0})},
    {"log head", "", "print a line that names the log's present end, to keep elsewhere", log_head, NULL},
    {"log report", "", "print a summary for an inspector", log_report,
     OPTIONS(PERIOD_OPTIONS, {"format", "text|html", "the layout (default: text)", 0})},
    {0},
};
