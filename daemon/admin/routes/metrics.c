/* Prometheus's text format. No label names a card, a person or a reader. */
#include <inttypes.h>

#include "admin/alerts.h"
#include "admin/call.h"
#include "http/tls.h"
#include "rules/list_age.h"

static void describe(GString *out, const char *name, const char *help)
{
    g_string_append_printf(out, "# HELP twicd_%s %s\n# TYPE twicd_%s %s\n", name, help, name,
                           g_str_has_suffix(name, "_total") ? "counter" : "gauge");
}

static void single(GString *out, const char *name, const char *help, int64_t value)
{
    describe(out, name, help);
    g_string_append_printf(out, "twicd_%s %" PRId64 "\n", name, value);
}

static void add_answers(GString *out, const struct counters *counters)
{
    describe(out, "answers_total", "Answers to readers since the node started.");
    for (int question = 0; question < QUESTION_COUNT; question++) {
        for (int reason = 0; reason < REASON_COUNT; reason++) {
            uint64_t count = counters->answers[question][reason];

            /* These two are there from the start, so that rate() sees their first rise. */
            if (count > 0 || reason == REASON_OK || reason == REASON_UNAVAILABLE)
                g_string_append_printf(out, "twicd_answers_total{kind=\"%s\",reason=\"%s\"} %" PRIu64 "\n",
                                       question_word(question), reason_word(reason), count);
        }
    }
    single(out, "unknown_callers_total", "Requests from what is no known reader.",
           (int64_t)counters->strangers);
    single(out, "over_rate_total", "Requests refused for a reader's rate.", (int64_t)counters->over_rate);
}

static int64_t entries_of(const struct call *call, const struct list *list)
{
    (void)call;
    return (int64_t)list_entries(list);
}

static int64_t age_of(const struct call *call, const struct list *list)
{
    return call->now - list->age.published;
}

static int64_t deadline_of(const struct call *call, const struct list *list)
{
    return list_deadline(call->site, list, call->now);
}

static void per_list(GString *out, const struct call *call, const char *name, const char *help,
                     int64_t (*value)(const struct call *, const struct list *))
{
    describe(out, name, help);
    for (guint i = 0; i < call->site->lists->all->len; i++) {
        const struct list *list = call->site->lists->all->pdata[i];

        g_string_append_printf(out, "twicd_%s{list=\"%s\",series=\"%.12s\"} %" PRId64 "\n", name,
                               list_kind_word(list->kind), list->series, value(call, list));
    }
}

static void add_alerts(GString *out, const struct call *call)
{
    g_autoptr(GArray) alerts = alerts_find(call->options, call->site, call->now);

    describe(out, "alerts", "Alerts that stand, as the status shows them.");
    for (const char *const *kind = alert_kinds; *kind != NULL; kind++) {
        unsigned counts[2] = {0};

        for (guint i = 0; i < alerts->len; i++) {
            const struct alert *alert = &g_array_index(alerts, struct alert, i);

            counts[alert->critical] += g_str_equal(alert->kind, *kind);
        }
        for (int critical = 0; critical < 2; critical++)
            g_string_append_printf(out, "twicd_alerts{kind=\"%s\",severity=\"%s\"} %u\n", *kind,
                                   critical ? "critical" : "warning", counts[critical]);
    }
}

static bool metrics_show(struct call *call)
{
    const struct site *site = call->site;
    GString *out = g_string_new(NULL);

    add_answers(out, call->options->counters);
    add_alerts(out, call);
    per_list(out, call, "list_entries", "Entries of each list in force.", entries_of);
    per_list(out, call, "list_age_seconds", "Age of each list in force.", age_of);
    per_list(out, call, "list_stale_timestamp_seconds", "When each list in force becomes too old.",
             deadline_of);
    single(out, "marsec_level", "The site's MARSEC level.", site->marsec.level);
    single(out, "cards", "Registered and imported cards.", (int64_t)card_index_count(site->cards));
    single(out, "readers", "Known readers.", site->perimeter->readers->len);
    single(out, "database_up", "Whether the node is in touch with PostgreSQL.",
           store_is_connected(call->store));
    single(out, "journal_up", "Whether the node can write its journal.",
           journal_error(store_journal(call->store)) == 0);
    single(out, "journal_backlog_events", "Events in the journal and not yet in PostgreSQL.",
           (int64_t)store_backlog(call->store));
    if (call->options->identity != NULL)
        single(out, "tls_expiry_timestamp_seconds", "When the node's TLS certificate expires.",
               tls_identity_expires(call->options->identity));
    call->raw = g_string_free_to_bytes(out);
    call->raw_type = "text/plain; version=0.0.4; charset=utf-8";
    return true;
}

const struct route metrics_routes[] = {
    {"GET", "/metrics", ROLE_VIEWER, LANE_MEMORY, metrics_show, "", 0},
    {0},
};
