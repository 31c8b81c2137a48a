/* The change feed. */
#include <stdio.h>
#include <string.h>

#include "twicctl/api.h"

#define WAIT_SECONDS 30L
#define RETRY_PAUSE_US G_USEC_PER_SEC

static void print_change(const json_t *change)
{
    const char *badge = member_text(change, "badge");

    output_line("%s  %s  %s  %-14s %s%s%s", member_text(change, "cursor"), member_text(change, "time"),
                member_text(change, "id"), member_text(change, "reason"), member_text(change, "name"),
                badge[0] != '\0' ? ", badge " : "", badge);
}

/* Under --json there is no end to make one document of, so each change is a line. */
static void print_line(const json_t *change)
{
    g_autofree char *line = json_dumps(change, JSON_COMPACT | JSON_ENSURE_ASCII);

    output_line("%s", line);
}

/* Moves `cursor` past the page. */
static enum exit_code next_page(struct call *call, char **cursor, long wait, json_t **page)
{
    g_autofree char *path = g_strdup("/changes");

    api_query(&path, "after", *cursor);
    api_query(&path, "last", *cursor == NULL ? call_option(call, "last") : NULL);
    api_query_number(&path, "wait", *cursor != NULL ? wait : 0);
    enum exit_code code = api_call(call, "GET", path, NULL, page);

    if (code == EXIT_YES) {
        g_free(*cursor);
        *cursor = g_strdup(member_text(*page, "cursor"));
    }
    return code;
}

/* Outlasts a restart of the daemon, and goes on from where it was. */
static enum exit_code follow(struct call *call, char **cursor)
{
    enum exit_code before = EXIT_YES;

    api_set_patience(call, 2 * WAIT_SECONDS);
    while (fflush(stdout) == 0) {
        json_auto_t *page = NULL;
        enum exit_code code = next_page(call, cursor, WAIT_SECONDS, &page);
        const json_t *changes = json_object_get(page, "changes");

        if (code != EXIT_YES && strcmp(member_text(page, "reason"), reason_word(REASON_UNAVAILABLE)) != 0)
            return output_reply(call, code, page, output_message);
        if (code != EXIT_YES && before == EXIT_YES)
            output_note("unavailable: %s Waiting for it.", member_text(page, "message"));
        if (code != EXIT_YES)
            g_usleep(RETRY_PAUSE_US);
        before = code;
        for (size_t i = 0; i < json_array_size(changes); i++)
            (call->json ? print_line : print_change)(json_array_get(changes, i));
    }
    return EXIT_REFUSED;
}

static enum exit_code list(struct call *call, char **cursor)
{
    struct output_array array = {.name = "changes"};

    for (bool more = true; more;) {
        json_auto_t *page = NULL;
        enum exit_code code = next_page(call, cursor, 0, &page);
        const json_t *changes = json_object_get(page, "changes");

        if (code != EXIT_YES)
            return output_array_fail(call, &array, code, page);
        for (size_t i = 0; i < json_array_size(changes); i++) {
            if (call->json)
                output_array_add(&array, json_array_get(changes, i));
            else
                print_change(json_array_get(changes, i));
        }
        more = member_is_true(page, "more");
    }
    json_auto_t *rest = json_pack("{ss}", "cursor", *cursor);

    if (call->json)
        output_array_end(&array, rest);
    else if (fflush(stdout) == 0)
        output_note("To go on from here: twicctl changes --after %s", *cursor);
    return EXIT_YES;
}

static enum exit_code changes(struct call *call)
{
    g_autofree char *cursor = g_strdup(call_option(call, "after"));

    if (cursor != NULL && call_has(call, "last"))
        return output_usage(call, "Give either --after or --last.");
    return call_has(call, "follow") ? follow(call, &cursor) : list(call, &cursor);
}

const struct command change_commands[] = {
    {"changes", "", "list each change of a card's standing, for another system to follow", changes,
     OPTIONS({"after", "CURSOR", "start after this change (default: at the oldest that is kept)", 0},
             {"last", "N", "start at the last N changes; 0 gives only the present cursor", 0},
             {"follow", NULL, "wait for more, until stopped; with --json, a change on each line", 0})},
    {0},
};
