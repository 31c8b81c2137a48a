/* `log report`: the records of a period, for an inspector. */
#include "admin/reports/inspection.h"

#include "admin/render.h"
#include "base/ssi.h"
#include "store/log/totals.h"
#include "store/tables/lists.h"

#define USUAL_PERIOD (30 * DAY)

/* A site needs a CCL from the first event on. Other lists count from their first import. */
static GArray *find_gaps(struct call *call, const GArray *levels, struct period past)
{
    g_autoptr(GArray) ccls = list_versions(call->db, list_kind_word(LIST_CCL));
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(struct gap));
    struct gap gap = {NULL, past};

    if (ccls->len > 0)
        gap.span.end = MIN(past.end, g_array_index(ccls, struct list_version, 0).imported);
    if (gap.span.start < gap.span.end)
        g_array_append_val(gaps, gap);
    for (guint i = 0; i < call->site->lists->all->len; i++) {
        gap.list = call->site->lists->all->pdata[i];
        g_autoptr(GArray) versions = list_versions(call->db, gap.list->series);
        g_autoptr(GArray) spans = list_gaps(versions, levels, past);

        for (guint span = 0; span < spans->len; span++) {
            gap.span = g_array_index(spans, struct period, span);
            g_array_append_val(gaps, gap);
        }
    }
    return gaps;
}

static int level_before(const GArray *levels, time_t when)
{
    int level = 1;

    for (guint i = 0; i < levels->len; i++) {
        const struct level_change *change = &g_array_index(levels, struct level_change, i);

        level = change->when < when ? change->level : level;
    }
    return level;
}

static void add_opening(const struct inspection *inspection)
{
    struct call *call = inspection->call;
    struct period period = inspection->summary->period;
    char head[LOG_HEAD_TEXT_SIZE];

    document_paragraph(inspection->document, "Period: %s to %s", local_time(call, period.start),
                       local_time(call, period.end - 1));
    document_paragraph(inspection->document, "Made by %s on %s, with twicd %s on %s.", call->principal.name,
                       local_time(call, call->now), TWICD_VERSION, g_get_host_name());
    if (inspection->audit->fault_count > 0)
        document_paragraph(inspection->document,
                           "The log does not verify, so what follows may be wrong or incomplete.");
    else
        document_paragraph(inspection->document, "The log was verified for this report. Its head is %s.",
                           log_head_format(&inspection->audit->head, head));
}

/* `delay` says why the newest events are not in the log yet, or is NULL. */
static void compose(struct call *call, bool html, const struct summary *summary, const struct audit *audit,
                    const char *delay)
{
    struct period past = {MAX(summary->period.start, summary->first_event),
                          MIN(summary->period.end, call->now + 1)};
    g_autoptr(GArray) levels = totals_levels(call->db);
    g_autoptr(GArray) gaps = find_gaps(call, levels, past);
    struct front front = {"TWIC access control report",
                          call->site->name[0] != '\0' ? call->site->name : "(The facility has no name yet)",
                          SSI_MARKING, SSI_STATEMENT};
    struct inspection inspection = {
        call, document_new(html, &front), summary, audit, past, level_before(levels, summary->period.start),
        gaps};

    add_opening(&inspection);
    if (delay != NULL)
        document_paragraph(inspection.document, "The newest events are missing. %s", delay);
    add_duties(&inspection);
    add_evidence(&inspection);
    call->raw = document_finish(inspection.document);
    call->raw_type = html ? "text/html; charset=utf-8" : "text/plain; charset=utf-8";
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
    if (!call_input_ok(call))
        return false;

    /* Tampering may be the very thing that keeps new events out, and the report should show it. */
    const char *delay = call_flush(call) ? NULL : call_format(call, "%s", call->why.message);
    struct summary *summary = summary_new(period, call->site->rules->time_zone);
    g_autofree struct audit *audit = g_new0(struct audit, 1);
    struct audit_options options = {.visit = summary_add, .context = summary};

    if (audit_log(call->store, call_db(call), &options, audit, &call->why))
        compose(call, html, summary, audit, delay);
    summary_free(summary);
    return db_ok(call->db, &call->why);
}

const struct route inspection_routes[] = {
    {"GET", "/api/v1/log/report", ROLE_VIEWER, LANE_ARCHIVE, log_report, "since until format", 0},
    {0},
};
