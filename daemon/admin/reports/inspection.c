/* `log report`: what 33 CFR 104.235 and 105.225 ask a site to keep, on a page for an inspector. */
#include <inttypes.h>

#include "admin/call.h"
#include "admin/render.h"
#include "admin/reports/document.h"
#include "store/log/log.h"
#include "store/log/totals.h"
#include "store/tables/lists.h"

#define USUAL_PERIOD (30 * DAY)
#define ENTRIES_LISTED_MAX 50
#define EVENTS_LISTED_MAX 20000

/* 49 CFR 1520.13 prescribes both, word for word. */
static const char marking[] = "SENSITIVE SECURITY INFORMATION";
static const char notice[] =
    "WARNING: This record contains Sensitive Security Information that is controlled under 49 CFR parts 15 "
    "and 1520. No part of this record may be disclosed to persons without a \"need to know\", as defined in "
    "49 CFR parts 15 and 1520, except with the written permission of the Administrator of the Transportation "
    "Security Administration or the Secretary of Transportation. Unauthorized release may result in civil "
    "penalty or other action. For U.S. government agencies, public disclosure is governed by 5 U.S.C. 552 "
    "and 49 CFR parts 15 and 1520.";

struct inspection {
    struct call *call;
    struct db *db;
    struct document *document;
    struct period period;
    GArray *levels;
    struct log_filter events; /* of the period */
};

static const char *local(const struct inspection *inspection, time_t when)
{
    return local_time(inspection->call, when);
}

static const char *number(const struct inspection *inspection, int64_t count)
{
    return call_format(inspection->call, "%" PRId64, count);
}

static struct rows select_events(const struct inspection *inspection, const char *kinds, int64_t limit)
{
    struct log_filter filter = inspection->events;

    filter.kinds = kinds;
    filter.limit = limit;
    return log_select(inspection->db, &filter);
}

static const char *question_title(const char *kind)
{
    return g_str_equal(kind, question_word(QUESTION_ACCESS))    ? "entry"
        : g_str_equal(kind, question_word(QUESTION_KEY_LOOKUP)) ? "privacy key"
                                                                : "CIN check";
}

static int64_t add_totals(const struct inspection *inspection)
{
    g_auto(rows_t) rows = totals_by_reader(inspection->db, inspection->period);
    int64_t all_granted = 0, all_refused = 0, all_stale = 0;

    DOCUMENT_TABLE(inspection->document, "No reader asked about a card.", "Reader", "Asked for", "Granted",
                   "Refused");
    while (rows_next(&rows)) {
        const char *reader = row_text(&rows), *kind = row_text(&rows);
        int64_t granted = row_int(&rows), refused = row_int(&rows);

        DOCUMENT_ROW(inspection->document, reader, question_title(kind), number(inspection, granted),
                     number(inspection, refused));
        all_granted += granted;
        all_refused += refused;
        all_stale += row_int(&rows);
    }
    if (all_granted + all_refused > 0)
        DOCUMENT_ROW(inspection->document, "All", NULL, number(inspection, all_granted),
                     number(inspection, all_refused));
    if (all_stale > 0)
        document_paragraph(inspection->document,
                           "%" PRId64 " of those granted were judged by a list that was too old.", all_stale);
    return all_granted + all_refused;
}

static void add_each_entry(const struct inspection *inspection)
{
    g_auto(rows_t) rows = select_events(inspection, GATE_KINDS, ENTRIES_LISTED_MAX);
    struct logged_event logged;
    const struct event *event = &logged.event;

    document_heading(inspection->document, "Each entry and refusal");
    DOCUMENT_TABLE(inspection->document, "None.", "Time", "Reader", "Asked for", "Mode", "Card", "Name",
                   "Answer");
    while (rows_next(&rows)) {
        logged_event_read(&rows, &logged);
        DOCUMENT_ROW(inspection->document, local(inspection, event->time_us / G_USEC_PER_SEC), event->reader,
                     question_title(event->kind), event->mode, event->id != NULL ? event->id : event->cin,
                     event->name,
                     g_str_equal(event->reason, reason_word(REASON_OK)) ? "granted" : event->reason);
    }
}

static void add_entries(const struct inspection *inspection)
{
    document_heading(inspection->document, "Entries and refusals");
    int64_t total = add_totals(inspection);
    g_auto(rows_t) rows = totals_by_reason(inspection->db, inspection->period);

    if (total > ENTRIES_LISTED_MAX)
        document_paragraph(inspection->document,
                           "The exported log has each one, with its time, FASC-N and name.");
    document_heading(inspection->document, "Refusals by reason");
    DOCUMENT_TABLE(inspection->document, "None.", "Reason", "Count");
    while (rows_next(&rows)) {
        const char *reason = row_text(&rows);

        DOCUMENT_ROW(inspection->document, reason, number(inspection, row_int(&rows)));
    }
    if (total > 0 && total <= ENTRIES_LISTED_MAX)
        add_each_entry(inspection);
}

/* From the events, not from the tables that they changed, since the events are what `log verify` vouches
 * for. */
static void add_events(const struct inspection *inspection, const char *kind, const char *if_none)
{
    g_auto(rows_t) rows = select_events(inspection, kind, EVENTS_LISTED_MAX + 1);
    struct logged_event logged;

    DOCUMENT_TABLE(inspection->document, if_none, "Time", "By", "What happened");
    for (int count = 0; count < EVENTS_LISTED_MAX && rows_next(&rows); count++) {
        logged_event_read(&rows, &logged);
        DOCUMENT_ROW(inspection->document, local(inspection, logged.event.time_us / G_USEC_PER_SEC),
                     logged.event.actor, logged.event.message);
    }
    if (rows_next(&rows))
        document_paragraph(inspection->document, "Only the first %d are shown. Choose a shorter period.",
                           EVENTS_LISTED_MAX);
}

static void add_gap(const struct inspection *inspection, const char *list, struct period gap,
                    const char *what)
{
    char length[DURATION_TEXT_SIZE];

    DOCUMENT_ROW(inspection->document, list, local(inspection, gap.start), local(inspection, gap.end),
                 duration_format(gap.end - gap.start, length), what);
}

/* A site needs a CCL from the first event on. Other lists count from their first import. */
static void add_missing_ccl(const struct inspection *inspection, struct period past)
{
    g_autoptr(GArray) versions = list_versions(inspection->db, list_kind_word(LIST_CCL));
    struct period gap = {MAX(past.start, totals_first_event(inspection->db)), past.end};

    if (versions->len > 0)
        gap.end = MIN(gap.end, g_array_index(versions, struct list_version, 0).imported);
    if (gap.start < gap.end)
        add_gap(inspection, list_kind_title(LIST_CCL), gap, "none loaded yet");
}

static void add_gaps(const struct inspection *inspection)
{
    const GPtrArray *lists = inspection->call->site->lists->all;
    struct period past = {inspection->period.start, MIN(inspection->period.end, inspection->call->now + 1)};

    document_heading(inspection->document, "Periods in which a list was too old");
    DOCUMENT_TABLE(inspection->document, "None.", "List", "From", "To", "Length", "State");
    add_missing_ccl(inspection, past);
    for (guint i = 0; i < lists->len; i++) {
        const struct list *list = lists->pdata[i];
        g_autoptr(GArray) versions = list_versions(inspection->db, list->series);
        g_autoptr(GArray) gaps = list_gaps(versions, inspection->levels, past);

        for (guint gap = 0; gap < gaps->len; gap++)
            add_gap(inspection, list->name, g_array_index(gaps, struct period, gap), "too old");
    }
}

static void add_levels(const struct inspection *inspection)
{
    int level = 1;

    for (guint i = 0; i < inspection->levels->len; i++) {
        const struct level_change *change = &g_array_index(inspection->levels, struct level_change, i);

        level = change->when < inspection->period.start ? change->level : level;
    }
    document_heading(inspection->document, "MARSEC changes");
    document_paragraph(inspection->document, "The period began at MARSEC %d.", level);
    add_events(inspection, "marsec", "The level did not change.");
}

static void compose(const struct inspection *inspection)
{
    struct call *call = inspection->call;

    document_paragraph(inspection->document, "Period: %s to %s", local(inspection, inspection->period.start),
                       local(inspection, inspection->period.end));
    document_paragraph(inspection->document, "Made by %s on %s, with twicd %s on %s.", call->principal.name,
                       local(inspection, call->now), TWICD_VERSION, g_get_host_name());
    add_entries(inspection);
    document_heading(inspection->document, "List updates");
    add_events(inspection, "list", "No list was updated.");
    add_gaps(inspection);
    add_levels(inspection);
    document_heading(inspection->document,
                     "Exceptions for lost, damaged, stolen and expired cards (33 CFR 101.550)");
    add_events(inspection, "exception", "None was made or ended.");
}

static bool log_report(struct call *call)
{
    const char *format = call_text(call, "format");
    struct period period = {call_time(call, "since", false), call_time(call, "until", true)};
    bool html = format != NULL && g_ascii_strcasecmp(format, "html") == 0;

    period.end = period.end != 0 ? period.end : call->now + 1;
    period.start = period.start != 0 ? period.start : MAX(period.end - USUAL_PERIOD, 1);
    if (format != NULL && !html && g_ascii_strcasecmp(format, "text") != 0)
        call_reject(call, "The format is text or html.");
    if (period.end < period.start)
        call_reject(call, "The period would end before it starts.");
    if (!call_input_ok(call) || !call_flush(call))
        return false;

    db_run(call_db(call), "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    g_autoptr(GArray) levels = totals_levels(call->db);
    struct document *document = document_new(html, "TWIC access control report", marking, notice);
    struct log_filter events = {.since = period.start, .until = period.end};
    struct inspection inspection = {call, call->db, document, period, levels, log_narrow(call->db, events)};

    compose(&inspection);
    call->raw = document_finish(inspection.document);
    call->raw_type = html ? "text/html; charset=utf-8" : "text/plain; charset=utf-8";
    return db_ok(call->db, &call->why);
}

const struct route inspection_routes[] = {
    {"GET", "/api/v1/log/report", ROLE_VIEWER, LANE_ARCHIVE, log_report, "since until format", 0},
    {0},
};
