/* The tables of the inspection report. */
#include "admin/render.h"
#include "admin/reports/figures.h"
#include "admin/reports/inspection.h"
#include "admin/reports/words.h"

static const char *event_time(struct call *call, const struct event *event)
{
    return local_time(call, event->time_us / G_USEC_PER_SEC);
}

static void add_answers(const struct inspection *inspection, const char *title, const struct answers *answers)
{
    DOCUMENT_ROW(inspection->document, title, figure(inspection->call, answers->granted),
                 figure(inspection->call, answers->refused));
}

static void tell_if_cut(const struct inspection *inspection, const struct listing *listing)
{
    if (listing->count > listing->records->len)
        document_paragraph(inspection->document,
                           "Only the first %u of %s are listed. The exported log has them all.",
                           listing->records->len, figure(inspection->call, listing->count));
}

static void add_modes(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;
    struct call *call = inspection->call;

    document_heading(inspection->document, "Entries by mode");
    DOCUMENT_TABLE(inspection->document, NULL, {"Mode", COLUMN_WHOLE}, {"What is checked", COLUMN_TEXT},
                   {"Granted", COLUMN_NUMBER}, {"Refused", COLUMN_NUMBER});
    for (int mode = 0; mode <= MODE_COUNT; mode++) {
        const struct answers *answers = &summary->by_mode[mode];

        if (mode < MODE_COUNT || answers->granted + answers->refused > 0)
            DOCUMENT_ROW(inspection->document, mode < MODE_COUNT ? figure(call, mode) : "None",
                         mode < MODE_COUNT ? mode_title(mode) : "The reader named no mode",
                         figure(call, answers->granted), figure(call, answers->refused));
    }
    DOCUMENT_ROW(inspection->document, "All", NULL, figure(call, summary->entries.granted),
                 figure(call, summary->entries.refused));
    if (summary->by_guard > 0)
        document_paragraph(inspection->document, "A guard inspected %s of those granted, by eye.",
                           figure(call, summary->by_guard));
}

static void add_gaps(const struct inspection *inspection)
{
    struct call *call = inspection->call;

    document_heading(inspection->document, "Periods in which a list was too old");
    DOCUMENT_TABLE(inspection->document, "None.", {"List", COLUMN_TEXT}, {"From", COLUMN_WHOLE},
                   {"To", COLUMN_WHOLE}, {"Length", COLUMN_WHOLE}, {"State", COLUMN_WHOLE});
    for (guint i = 0; i < inspection->gaps->len; i++) {
        const struct gap *gap = &g_array_index(inspection->gaps, struct gap, i);

        DOCUMENT_ROW(inspection->document, gap->list != NULL ? gap->list->name : list_kind_title(LIST_CCL),
                     local_time(call, gap->span.start), local_time(call, gap->span.end),
                     figure_days(call, gap->span.end - gap->span.start),
                     gap->list != NULL ? "too old" : "none loaded yet");
    }
}

static void add_levels(const struct inspection *inspection)
{
    const GArray *changes = inspection->summary->changes;
    struct call *call = inspection->call;

    document_heading(inspection->document, "MARSEC changes");
    document_paragraph(inspection->document, "The period began at MARSEC %d.", inspection->first_level);
    DOCUMENT_TABLE(inspection->document, "The level did not change.", {"Set at", COLUMN_WHOLE},
                   {"Level", COLUMN_WHOLE}, {"By", COLUMN_TEXT}, {"Coast Guard's notice", COLUMN_WHOLE},
                   {"Next CCL update", COLUMN_TEXT});
    for (guint i = 0; i < changes->len; i++) {
        const struct marsec_change *change = &g_array_index(changes, struct marsec_change, i);
        time_t wait = (change->updated != 0 ? change->updated : call->now) - marsec_change_start(change);

        if (summary_has_change(inspection->summary, change))
            DOCUMENT_ROW(inspection->document, local_time(call, change->when),
                         call_format(call, "%d to %d", change->from, change->to), change->actor,
                         change->notified != 0 ? local_time(call, change->notified) : "not recorded",
                         change->updated != 0 ? call_format(call, "after %s", figure_hours(call, wait))
                             : change->to > change->from
                             ? call_format(call, "none in %s", figure_hours(call, wait))
                             : "none yet");
    }
}

static void add_exceptions(const struct inspection *inspection)
{
    const GPtrArray *terms = inspection->summary->terms;
    struct call *call = inspection->call;

    document_heading(inspection->document, "Exceptions for lost, damaged, stolen and expired cards");
    DOCUMENT_TABLE(inspection->document, "None was in force.", {"From", COLUMN_WHOLE},
                   {"Length", COLUMN_LABEL}, {"Card", COLUMN_WHOLE}, {"Name", COLUMN_TEXT},
                   {"Reason", COLUMN_WHOLE}, {"By", COLUMN_TEXT}, {"Entries", COLUMN_NUMBER});
    for (guint i = 0; i < terms->len; i++) {
        const struct exception_term *term = terms->pdata[i];
        const char *length = figure_days(call, term->until - term->start);

        if (term->ended != 0)
            length =
                call_format(call, "%s, ended after %s", length, figure_days(call, term->ended - term->start));
        if (summary_has_term(inspection->summary, term))
            DOCUMENT_ROW(inspection->document, local_time(call, term->start), length, term->id, term->name,
                         term->reason, term->actor, figure(call, term->entries));
    }
}

static void add_readers_and_reasons(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;

    document_heading(inspection->document, "Entries by reader");
    DOCUMENT_TABLE(inspection->document, "None.", {"Reader", COLUMN_TEXT}, {"Granted", COLUMN_NUMBER},
                   {"Refused", COLUMN_NUMBER});
    for (GTreeNode *row = g_tree_node_first(summary->by_reader); row != NULL; row = g_tree_node_next(row))
        add_answers(inspection, g_tree_node_key(row), g_tree_node_value(row));

    document_heading(inspection->document, "Refusals by reason");
    DOCUMENT_TABLE(inspection->document, "None.", {"Reason", COLUMN_TEXT}, {"Refused", COLUMN_NUMBER});
    for (GTreeNode *row = g_tree_node_first(summary->by_reason); row != NULL; row = g_tree_node_next(row))
        DOCUMENT_ROW(inspection->document, reason_title(g_tree_node_key(row)),
                     figure(inspection->call, ((const struct answers *)g_tree_node_value(row))->refused));
}

static void add_reports(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;
    struct call *call = inspection->call;

    document_heading(inspection->document, "What readers did off line, and their alarms");
    if (g_tree_nnodes(summary->reports) > 0)
        document_paragraph(
            inspection->document,
            "Readers decided on %s themselves, and report %s as granted. twicd did not check these, "
            "and they are in no count above. A report belongs to the period in which it arrived.",
            figure_of(call, summary->off_line.granted + summary->off_line.refused, "card", "cards"),
            figure(call, summary->off_line.granted));
    DOCUMENT_TABLE(inspection->document, "No reader reported anything.", {"Reader", COLUMN_TEXT},
                   {"Kind", COLUMN_TEXT}, {"Result", COLUMN_TEXT}, {"Reports", COLUMN_NUMBER});
    for (GTreeNode *row = g_tree_node_first(summary->reports); row != NULL; row = g_tree_node_next(row)) {
        g_auto(GStrv) words = g_strsplit(g_tree_node_key(row), "\n", 3);

        DOCUMENT_ROW(inspection->document, words[0], words[1], reason_title(words[2]),
                     figure(call, ((const struct answers *)g_tree_node_value(row))->granted));
    }
    if (summary->reports_left_out > 0)
        DOCUMENT_ROW(inspection->document, "All others", NULL, NULL, figure(call, summary->reports_left_out));
}

static void add_lookups(const struct inspection *inspection)
{
    document_heading(inspection->document, "Look-ups, which are not entries");
    DOCUMENT_TABLE(inspection->document, NULL, {"Asked for", COLUMN_TEXT}, {"Yes", COLUMN_NUMBER},
                   {"No", COLUMN_NUMBER});
    add_answers(inspection, "A check of a printed number (CIN)", &inspection->summary->cin_lookups);
    add_answers(inspection, "A card's privacy key", &inspection->summary->key_lookups);
    add_answers(inspection, "A card's status", &inspection->summary->status_lookups);
}

static void add_updates(const struct inspection *inspection)
{
    const struct listing *listing = &inspection->summary->list_events;

    document_heading(inspection->document, "List updates");
    tell_if_cut(inspection, listing);
    DOCUMENT_TABLE(inspection->document, "No list was updated.", {"Time", COLUMN_WHOLE}, {"By", COLUMN_TEXT},
                   {"SHA-256 begins", COLUMN_WHOLE}, {"What happened", COLUMN_TEXT});
    for (guint i = 0; i < listing->records->len; i++) {
        struct event event = listing_event(listing, i);
        g_auto(GStrv) label = g_strsplit(event.list != NULL ? event.list : " ", " ", 3); /* see list_label */

        DOCUMENT_ROW(inspection->document, event_time(inspection->call, &event), event.actor,
                     label[0] != NULL ? label[1] : NULL, event.message);
    }
}

static void add_decisions(const struct inspection *inspection)
{
    const struct listing *listing = &inspection->summary->decisions;

    document_heading(inspection->document, "Each entry and refusal");
    tell_if_cut(inspection, listing);
    DOCUMENT_TABLE(inspection->document, "None.", {"Time", COLUMN_WHOLE}, {"Reader", COLUMN_TEXT},
                   {"Mode", COLUMN_WHOLE}, {"Card", COLUMN_WHOLE}, {"Name", COLUMN_TEXT},
                   {"Answer", COLUMN_TEXT});
    for (guint i = 0; i < listing->records->len; i++) {
        struct event event = listing_event(listing, i);

        DOCUMENT_ROW(inspection->document, event_time(inspection->call, &event),
                     event.actor != NULL && event.reader != NULL
                         ? call_format(inspection->call, "%s, by %s", event.reader, event.actor)
                         : event.reader,
                     event.mode, event.id != NULL ? event.id : event.cin, event.name,
                     reason_title(event.reason));
    }
}

static void add_faults(const struct inspection *inspection)
{
    const struct audit *audit = inspection->audit;

    document_heading(inspection->document, "Where the log was altered");
    for (size_t i = 0; i < MIN(audit->fault_count, AUDIT_MAX_FAULTS); i++)
        document_paragraph(inspection->document, "%s", audit->faults[i].message);
    if (audit->fault_count > AUDIT_MAX_FAULTS)
        document_paragraph(inspection->document, "Only the first %d of %zu faults are listed.",
                           AUDIT_MAX_FAULTS, audit->fault_count);
}

void add_evidence(const struct inspection *inspection)
{
    add_modes(inspection);
    add_gaps(inspection);
    add_levels(inspection);
    add_exceptions(inspection);
    if (inspection->audit->fault_count > 0)
        add_faults(inspection);
    add_readers_and_reasons(inspection);
    add_reports(inspection);
    add_lookups(inspection);
    add_updates(inspection);
    add_decisions(inspection);
}
