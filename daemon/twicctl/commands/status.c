/* status, which is also a Nagios check, and the alerts behind it. */
#include <string.h>

#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define STATUS_PATIENCE_SECONDS 9 /* Nagios gives a check 10 */

static const struct column alert_columns[] = {
    {"Id", "id", NULL},
    {"Severity", "severity", NULL},
    {"Since", "time", cell_time},
    {"Alert", "message", NULL},
    {0},
};

static const json_t *worst_alert(const json_t *alerts)
{
    for (size_t i = 0; i < json_array_size(alerts); i++)
        if (strcmp(member_text(json_array_get(alerts, i), "severity"), "critical") == 0)
            return json_array_get(alerts, i);
    return json_array_get(alerts, 0);
}

static char *performance_data(const json_t *status)
{
    const json_t *counts = json_object_get(status, "counts");
    const json_t *lists = json_object_get(status, "lists");
    GString *text = g_string_new(NULL);

    g_string_printf(text, "alerts=%zu marsec=%lld cards=%lld readers=%lld backlog=%lld",
                    json_array_size(json_object_get(status, "alerts")),
                    member_number(json_object_get(status, "marsec"), "level"), member_number(counts, "cards"),
                    member_number(counts, "readers"),
                    member_number(json_object_get(status, "journal"), "backlog"));
    for (size_t i = 0; i < json_array_size(lists); i++) {
        const json_t *list = json_array_get(lists, i);

        if (member_is_true(list, "loaded") && strcmp(member_text(list, "kind"), "crl") != 0)
            g_string_append_printf(text, " %s_age=%llds;;%lld", member_text(list, "kind"),
                                   member_number(list, "age_seconds"), member_number(list, "limit_seconds"));
    }
    return g_string_free(text, false);
}

static char *summary(const json_t *status)
{
    const json_t *alerts = json_object_get(status, "alerts");
    const json_t *worst = worst_alert(alerts);

    if (worst == NULL)
        return g_strdup("OK - Nothing needs attention.");
    g_autofree char *level = g_ascii_strup(member_text(worst, "severity"), -1);
    if (json_array_size(alerts) == 1)
        return g_strdup_printf("%s - %s", level, member_text(worst, "message"));
    return g_strdup_printf("%s - %s (%zu alerts)", level, member_text(worst, "message"),
                           json_array_size(alerts));
}

static void print_list(const json_t *list)
{
    g_autofree char *age = cell_duration(list, "age_seconds");
    g_autofree char *stale_at = cell_time(list, "stale_at");

    if (!member_is_true(list, "loaded"))
        output_line("%-9s not loaded", member_text(list, "name"));
    else if (!member_is_true(list, "needed"))
        output_line("%-9s not needed", member_text(list, "name"));
    else
        output_line("%-9s %lld entries, %s old%s%s", member_text(list, "name"),
                    member_number(list, "entries"), age,
                    member_is_true(list, "stale") ? ", STALE since "
                        : stale_at[0] != '\0'     ? ", good until "
                                                  : "",
                    stale_at);
}

static void print_site(const json_t *status)
{
    const json_t *counts = json_object_get(status, "counts");
    const json_t *lists = json_object_get(status, "lists");

    output_line("Node      %s, twicd %s", member_text(status, "node"), member_text(status, "version"));
    output_line("Database  %s",
                member_is_true(json_object_get(status, "database"), "connected") ? "connected"
                                                                                 : "NOT CONNECTED");
    output_line("MARSEC    %lld", member_number(json_object_get(status, "marsec"), "level"));
    output_line("Cards     %lld, of which %lld verified", member_number(counts, "cards"),
                member_number(counts, "verified"));
    output_line("Readers   %lld", member_number(counts, "readers"));
    for (size_t i = 0; i < json_array_size(lists); i++)
        print_list(json_array_get(lists, i));
}

static void print_status(const json_t *status)
{
    const json_t *alerts = json_object_get(status, "alerts");
    g_autofree char *words = summary(status);
    g_autofree char *figures = performance_data(status);

    /* To Nagios, a bar starts the figures. */
    output_line("TWICD %s | %s", g_strdelimit(words, "|", '/'), figures);
    print_site(status);
    for (size_t i = 0; i < json_array_size(alerts); i++) {
        const json_t *alert = json_array_get(alerts, i);
        g_autofree char *message = g_strdup(member_text(alert, "message"));

        output_line("%s: %s", member_text(alert, "severity"), g_strdelimit(message, "|", '/'));
    }
}

static enum nagios_state nagios_state_of(const json_t *status)
{
    const json_t *worst = worst_alert(json_object_get(status, "alerts"));

    if (worst == NULL)
        return member_is_true(status, "ok") ? NAGIOS_OK : NAGIOS_UNKNOWN;
    return strcmp(member_text(worst, "severity"), "critical") == 0 ? NAGIOS_CRITICAL : NAGIOS_WARNING;
}

static enum exit_code status(struct call *call)
{
    json_auto_t *reply = NULL;

    api_set_patience(call, STATUS_PATIENCE_SECONDS);
    enum exit_code code = api_call(call, "GET", "/status", NULL, &reply);
    if (code != EXIT_YES && !call->json) /* Nagios reads standard output only */
        output_line("TWICD UNKNOWN - The daemon's status could not be read.");
    output_reply(call, code, reply, print_status);
    if (call->nagios)
        return (enum exit_code)(code == EXIT_YES ? nagios_state_of(reply) : NAGIOS_UNKNOWN);
    return code == EXIT_YES && !member_is_true(reply, "ok") ? EXIT_REFUSED : code;
}

static void print_alerts(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "alerts"), alert_columns, "There are no alerts.");
}

static enum exit_code alert_list(struct call *call)
{
    json_auto_t *reply = NULL;
    enum exit_code code = api_call(call, "GET", "/status", NULL, &reply);
    json_auto_t *alerts = json_pack("{sO*}", "alerts", json_object_get(reply, "alerts"));

    return output_reply(call, code, code == EXIT_YES ? alerts : reply, print_alerts);
}

static enum exit_code alert_clear(struct call *call)
{
    const char *id = call_argument(call, 0);
    json_t *body = id != NULL ? json_pack("{sI}", "id", (json_int_t)g_ascii_strtoll(id, NULL, 10)) : NULL;

    return api_run(call, "POST", "/alerts/clear", body, output_message);
}

const struct command status_commands[] = {
    {"status", "", "show whether the site is in order; exit 1 if not", status,
     OPTIONS({"nagios", NULL, "exit 0, 1, 2 or 3 for OK, WARNING, CRITICAL or UNKNOWN", 0})},
    {"alert list", "", "list what needs attention", alert_list, NULL},
    {"alert clear", "[ID]", "mark one alert, or all, as dealt with", alert_clear, NULL},
    {0},
};
