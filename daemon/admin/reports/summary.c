#include "admin/reports/summary.h"

#include <jansson.h>
#include <string.h>

#include "admin/reports/ccl_history.h"
#include "admin/reports/words.h"
#include "rules/report_result.h"

static time_t time_of(const struct event *event)
{
    return event->time_us / G_USEC_PER_SEC;
}

static bool is_yes(const struct event *event)
{
    return g_str_equal(event->reason, reason_word(REASON_OK));
}

static bool says(const struct event *event, const char *start)
{
    return event->message != NULL && g_str_has_prefix(event->message, start);
}

static json_t *detail_of(const struct event *event)
{
    return event->detail != NULL ? json_loads(event->detail, 0, NULL) : NULL;
}

static const char *text_in(const json_t *detail, const char *name)
{
    const char *text = json_string_value(json_object_get(detail, name));

    return text != NULL ? text : "";
}

static time_t read_time(const struct summary *summary, const char *text)
{
    struct verdict why;
    time_t when;

    return time_parse(text, summary->zone, &when, &why) ? when : 0;
}

static bool within(const struct summary *summary, time_t when)
{
    return when >= summary->period.start && when < summary->period.end;
}

static void count(struct answers *answers, bool granted)
{
    answers->granted += granted;
    answers->refused += !granted;
}

static struct answers *row_of(GTree *table, const char *key)
{
    struct answers *answers = g_tree_lookup(table, key);

    if (answers == NULL)
        g_tree_insert(table, g_strdup(key), answers = g_new0(struct answers, 1));
    return answers;
}

/* In the order of time, which that of the log follows only roughly. */
static void list(struct listing *listing, const struct event *event, int64_t limit)
{
    guint place = listing->records->len;

    if (listing->count++ >= limit)
        return;
    GString *record = g_string_new(NULL);

    event_encode(event, record);
    while (place > 0 && listing_event(listing, place - 1).time_us > event->time_us)
        place--;
    g_ptr_array_insert(listing->records, (gint)place, g_string_free_to_bytes(record));
}

struct event listing_event(const struct listing *listing, guint place)
{
    GBytes *record = listing->records->pdata[place];
    struct event event;

    event_decode(span_of(g_bytes_get_data(record, NULL), g_bytes_get_size(record)), &event);
    return event;
}

static void add_entry(struct summary *summary, const struct event *event)
{
    int mode = event->mode != NULL && strlen(event->mode) == 1 ? g_ascii_digit_value(event->mode[0]) : -1;
    bool granted = is_yes(event);

    count(&summary->entries, granted);
    count(&summary->by_mode[mode >= 0 && mode < MODE_COUNT ? mode : MODE_COUNT], granted);
    count(row_of(summary->by_reader, event->reader != NULL ? event->reader : ""), granted);
    list(&summary->decisions, event, SUMMARY_ENTRIES_LISTED);
    if (!granted) {
        count(row_of(summary->by_reason, event->reason), false);
        return;
    }
    if (event->id != NULL && !g_hash_table_contains(summary->cards, event->id))
        g_hash_table_add(summary->cards, g_strdup(event->id));
    summary->by_guard += event->actor != NULL;
    summary->by_old_list += event->detail != NULL && strstr(event->detail, "\"list_stale\"") != NULL;
    summary->incomplete += event->fascn == NULL || event->name == NULL;
    if (says(event, "Admitted under the exception")) {
        struct exception_term *term =
            event->id != NULL ? g_hash_table_lookup(summary->newest, event->id) : NULL;

        summary->under_exception++;
        if (term != NULL)
            term->entries++;
    } else {
        summary->inspected += mode == 4;
    }
}

/* The first release logged every report as ok, whatever the reader said. */
static bool is_reported_yes(const struct event *event, const json_t *detail, bool has_card)
{
    const char *result = json_string_value(json_object_get(detail, "result"));

    return is_yes(event)
        && g_str_equal(report_reason(text_in(detail, "kind"), result, has_card), reason_word(REASON_OK));
}

static void add_report(struct summary *summary, const struct event *event)
{
    json_auto_t *detail = detail_of(event);
    const char *kind = text_in(detail, "kind");
    g_autofree char *result = reported_result(text_in(detail, "result"));
    g_autofree char *key = g_strjoin("\n", event->reader != NULL ? event->reader : "", kind, result, NULL);
    bool has_card = event->id != NULL || event->cin != NULL || text_in(detail, "card")[0] != '\0';

    if (detail == NULL)
        return; /* a call that was refused */
    if (g_tree_nnodes(summary->reports) < SUMMARY_REPORT_ROWS || g_tree_lookup(summary->reports, key) != NULL)
        count(row_of(summary->reports, key), true);
    else
        summary->reports_left_out++;
    if (report_is_about_access(kind, has_card)) {
        struct event own = *event; /* with the reader's time and words */

        count(&summary->off_line, is_reported_yes(event, detail, has_card));
        own.time_us = MAX(read_time(summary, text_in(detail, "time")) * G_USEC_PER_SEC, 1);
        own.mode = "off line";
        own.reason = result[0] != '\0' ? result : kind;
        list(&summary->decisions, &own, SUMMARY_ENTRIES_LISTED);
    }
}

static void add_list(struct summary *summary, const struct event *event)
{
    enum ccl_news news = ccl_history_add(summary->ccls, event);

    if (within(summary, time_of(event))) {
        list(&summary->list_events, event, SUMMARY_UPDATES_LISTED);
        summary->ccl_updates += news != CCL_NONE;
        summary->older_ccls += news == CCL_OLDER;
    } else if (time_of(event) < summary->period.start && news != CCL_NONE) {
        summary->began_with_older_ccl = news == CCL_OLDER;
    }
    for (guint i = 0; news == CCL_UPDATE && i < summary->changes->len; i++) {
        struct marsec_change *change = &g_array_index(summary->changes, struct marsec_change, i);

        change->updated = change->updated != 0 ? change->updated : time_of(event);
    }
}

/* The first release gave the level before only in its sentence. */
static int level_before(const struct event *event, const json_t *detail)
{
    const char *from = event->message != NULL ? strstr(event->message, "from ") : NULL;

    return detail != NULL ? (int)json_integer_value(json_object_get(detail, "previous"))
        : from != NULL    ? g_ascii_digit_value(from[strlen("from ")])
                          : 0;
}

static void add_marsec(struct summary *summary, const struct event *event)
{
    json_auto_t *detail = detail_of(event);
    struct marsec_change change = {.when = time_of(event),
                                   .from = level_before(event, detail),
                                   .to = event->marsec != NULL ? g_ascii_digit_value(event->marsec[0]) : 0};

    if (change.from != change.to) {
        change.actor = g_strdup(event->actor);
        g_array_append_val(summary->changes, change);
    }
    if (summary->changes->len == 0)
        return;
    struct marsec_change *last =
        &g_array_index(summary->changes, struct marsec_change, summary->changes->len - 1);

    last->notified = read_time(summary, text_in(detail, "notified"));
    time_t early =
        last->notified != 0 ? ccl_history_first_after(summary->ccls, marsec_change_start(last)) : 0;
    last->updated = early != 0 || last->updated < last->when ? early : last->updated;
}

/* The first release gave the reason and the end only in its sentence, in the site's time. */
static json_t *terms_of(const struct event *event)
{
    if (event->detail != NULL || event->message == NULL)
        return detail_of(event);
    g_auto(GStrv) parts = g_regex_split_simple("^.* is (\\w+)\\. Until (\\S+ \\S+)", event->message, 0, 0);

    return g_strv_length(parts) > 2 ? json_pack("{s:s, s:s}", "reason", parts[1], "until", parts[2]) : NULL;
}

static void add_exception(struct summary *summary, const struct event *event)
{
    json_auto_t *terms = terms_of(event);
    struct exception_term *earlier = g_hash_table_lookup(summary->newest, event->id);
    time_t now = time_of(event), until = read_time(summary, text_in(terms, "until"));
    bool cuts_short = earlier != NULL && now < exception_term_end(earlier);

    if (cuts_short)
        earlier->ended = now;
    if (until == 0)
        return;
    struct exception_term *term = g_new0(struct exception_term, 1);

    *term = (struct exception_term){.id = g_strdup(event->id),
                                    .name = g_strdup(event->name),
                                    .reason = g_strdup(text_in(terms, "reason")),
                                    .actor = g_strdup(event->actor),
                                    .start = now,
                                    .until = until,
                                    .run_start = cuts_short ? earlier->run_start : now};
    g_ptr_array_add(summary->terms, term);
    g_hash_table_replace(summary->newest, term->id, term);
}

static void add_in_period(struct summary *summary, const struct event *event)
{
    const char *kind = event->kind;

    if (g_str_equal(kind, "access"))
        add_entry(summary, event);
    else if (g_str_equal(kind, "key_lookup"))
        count(&summary->key_lookups, is_yes(event));
    else if (g_str_equal(kind, "check_cin"))
        count(&summary->cin_lookups, is_yes(event));
    else if (g_str_equal(kind, "status"))
        count(&summary->status_lookups, is_yes(event));
    else if (g_str_equal(kind, "report"))
        add_report(summary, event);
    else if (g_str_equal(kind, "login"))
        summary->refused_logins += !is_yes(event);
    else if (g_str_equal(kind, "admin"))
        summary->backups += says(event, "Saved a backup");
}

void summary_add(void *context, const struct event *event)
{
    struct summary *summary = context;

    if (summary->first_event == 0)
        summary->first_event = time_of(event);
    if (g_str_equal(event->kind, "list"))
        add_list(summary, event);
    else if (g_str_equal(event->kind, "marsec"))
        add_marsec(summary, event);
    else if (g_str_equal(event->kind, "exception") && event->id != NULL)
        add_exception(summary, event);
    else if (within(summary, time_of(event)))
        add_in_period(summary, event);
}

time_t marsec_change_start(const struct marsec_change *change)
{
    return change->notified != 0 ? MIN(change->notified, change->when) : change->when;
}

bool summary_has_change(const struct summary *summary, const struct marsec_change *change)
{
    time_t due = marsec_change_start(change) + LIST_GRACE_AFTER_RISE;

    return within(summary, change->when)
        || (change->to > change->from && within(summary, due)
            && (change->updated == 0 || change->updated > due));
}

time_t exception_term_end(const struct exception_term *term)
{
    return term->ended != 0 ? term->ended : term->until;
}

bool summary_has_term(const struct summary *summary, const struct exception_term *term)
{
    return term->start < summary->period.end && exception_term_end(term) >= summary->period.start;
}

static int compare_keys(const void *a, const void *b, void *unused)
{
    (void)unused;
    return strcmp(a, b);
}

static void change_clear(void *change)
{
    g_free(((struct marsec_change *)change)->actor);
}

static void term_free(void *pointer)
{
    struct exception_term *term = pointer;

    g_free(term->id);
    g_free(term->name);
    g_free(term->reason);
    g_free(term->actor);
    g_free(term);
}

struct summary *summary_new(struct period period, GTimeZone *zone)
{
    struct summary *summary = g_new0(struct summary, 1);

    summary->period = period;
    summary->zone = zone;
    summary->by_reader = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->by_reason = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->reports = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->cards = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    summary->decisions.records = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    summary->list_events.records = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    summary->changes = g_array_new(FALSE, FALSE, sizeof(struct marsec_change));
    g_array_set_clear_func(summary->changes, change_clear);
    summary->terms = g_ptr_array_new_with_free_func(term_free);
    summary->newest = g_hash_table_new(g_str_hash, g_str_equal);
    summary->ccls = ccl_history_new();
    return summary;
}

void summary_free(struct summary *summary)
{
    g_tree_unref(summary->by_reader);
    g_tree_unref(summary->by_reason);
    g_tree_unref(summary->reports);
    g_hash_table_unref(summary->cards);
    g_ptr_array_unref(summary->decisions.records);
    g_ptr_array_unref(summary->list_events.records);
    g_array_unref(summary->changes);
    g_hash_table_unref(summary->newest);
    g_ptr_array_unref(summary->terms);
    ccl_history_free(summary->ccls);
    g_free(summary);
}
