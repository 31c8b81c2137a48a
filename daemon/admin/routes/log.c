/* Reading, exporting and verifying the log. */
#include <inttypes.h>
#include <string.h>

#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "admin/reports/event_format.h"
#include "store/log/audit.h"
#include "store/log/totals.h"

#define PAGE_MAX 10000
#define LIVE_FLUSH_MS 500  /* a live view would rather be a moment behind than wait */
#define HEAD_FLUSH_MS 5000 /* an earlier head is a true one too */
#define ACTIVITY_HOURS 24

/* A whole card number in any spelling stands for the card's id, as the log spells it. */
static const char *read_search(struct call *call)
{
    const char *text = call_phrase(call, "search");
    struct identifier identifier;
    char id[CARD_ID_TEXT_SIZE];
    struct verdict why;
    card_cin cin;

    if (text != NULL && identifier_parse(text, &identifier, &why)) {
        struct subject subject = subject_of_identifier(call->site, &identifier);

        if (subject.has_id)
            return call_format(call, "%s", identifier_format(&subject.identifier, id));
    }
    if (text != NULL && strlen(text) > CIN_DIGITS && cin_parse(text, &cin, &why))
        return call_format(call, "%s", cin_format(cin, id));
    return text;
}

static bool read_filter(struct call *call, int64_t usual_limit, struct log_filter *filter,
                        struct subject_text *text)
{
    const char *card = call_text(call, "card");
    struct subject subject;

    *filter = (struct log_filter){.since = call_time(call, "since", false),
                                  .until = call_time(call, "until", true),
                                  .reader = call_text(call, "reader"),
                                  .kinds = call_text(call, "kind"),
                                  .search = read_search(call),
                                  .refused = call_flag(call, "refused"),
                                  .after = call_number(call, "after", 0, INT64_MAX, 0),
                                  .limit = call_number(call, "limit", 1, PAGE_MAX, usual_limit)};
    if (filter->until != 0 && filter->until < filter->since)
        call_reject(call, "The period would end before it starts.");
    if (card != NULL && find_subject(call, card, &subject)) {
        filter->id = subject.has_id ? identifier_format(&subject.identifier, text->id) : NULL;
        filter->cin = subject.has_id ? NULL : cin_format(subject.cin, text->cin);
    }
    return call_input_ok(call);
}

static bool log_page(struct call *call)
{
    const char *order = call_text(call, "order");
    struct log_filter filter;
    struct subject_text text;
    struct logged_event logged;
    struct verdict late;

    if (!read_filter(call, 1000, &filter, &text))
        return false;
    filter.before = call_number(call, "before", 1, INT64_MAX, 0);
    filter.newest_first = g_strcmp0(order, "desc") == 0;
    if (order != NULL && !filter.newest_first && !g_str_equal(order, "asc"))
        return call_reject(call, "\"order\" is asc or desc.");
    store_flush(call->store, LIVE_FLUSH_MS, &late);

    g_auto(rows_t) rows = log_select(call_db(call), &filter);
    json_t *events = json_array();
    int64_t next = filter.newest_first ? filter.before : filter.after;

    while (rows_next(&rows)) {
        logged_event_read(&rows, &logged);
        json_array_append_new(events, event_json(&logged, NULL));
        next = logged.place.position;
    }
    bool more = (int64_t)json_array_size(events) == filter.limit;
    return call_reply_all(
               call, json_pack("{s:o, s:I, s:b}", "events", events, "next", (json_int_t)next, "more", more))
        && db_ok(call->db, &call->why);
}

/* The first page fixes where the export ends, so that it has an end while readers go on calling. It also
 * fixes the period, which would move if it was given as an age. */
static bool log_export(struct call *call)
{
    const char *name = call_text(call, "format");
    const struct event_format *format = event_format_find(name != NULL ? name : "text");
    int64_t through = call_number(call, "through", 0, INT64_MAX - 1, -1), count = 0;
    g_autoptr(GString) out = g_string_new(NULL);
    struct log_filter filter;
    struct subject_text text;
    struct logged_event logged = {0};

    if (format == NULL)
        return call_reject(call, "The format is text, csv or jsonl.");
    GTimeZone *zone =
        call_flag(call, "local_time") || format->always_local ? call->site->rules->time_zone : NULL;
    if (!read_filter(call, PAGE_MAX / 2, &filter, &text) || (through < 0 && !call_flush(call)))
        return false;
    if (through < 0 && format->header != NULL)
        format->header(out);
    through = through < 0 ? log_last_position(call_db(call)) : through;
    filter.before = through + 1;

    g_auto(rows_t) rows = log_select(call_db(call), &filter);
    for (; rows_next(&rows); count++) {
        logged_event_read(&rows, &logged);
        format->append(out, &logged, zone);
    }
    bool more = count == filter.limit;
    return db_ok(call->db, &call->why)
        && call_reply_all(call,
                          json_pack("{s:s%, s:I, s:I, s:o, s:o, s:b}", "text", out->str, out->len, "next",
                                    (json_int_t)(more ? logged.place.position : through), "through",
                                    (json_int_t)through, "since", time_json(filter.since), "until",
                                    time_json(filter.until), "more", more));
}

static bool log_activity(struct call *call)
{
    time_t first = (call->now / HOUR - (ACTIVITY_HOURS - 1)) * HOUR;
    json_int_t granted[ACTIVITY_HOURS] = {0}, refused[ACTIVITY_HOURS] = {0};
    struct verdict late;

    store_flush(call->store, LIVE_FLUSH_MS, &late);
    g_auto(rows_t) rows =
        totals_by_hour(call_db(call), (struct period){first, first + ACTIVITY_HOURS * HOUR});
    json_t *hours = json_array();

    while (rows_next(&rows)) {
        time_t hour = (row_time(&rows) - first) / HOUR;

        if (hour >= 0 && hour < ACTIVITY_HOURS) {
            granted[hour] = row_int(&rows);
            refused[hour] = row_int(&rows);
        }
    }
    for (int i = 0; i < ACTIVITY_HOURS; i++)
        json_array_append_new(hours,
                              json_pack("{s:o, s:I, s:I}", "start", time_json(first + i * HOUR), "granted",
                                        granted[i], "refused", refused[i]));
    return call_reply(call, "hours", hours) && db_ok(call->db, &call->why);
}

static bool log_head(struct call *call)
{
    char text[LOG_HEAD_TEXT_SIZE];
    struct log_head head;
    struct verdict late;

    store_flush(call->store, HEAD_FLUSH_MS, &late);
    return log_head_read(call_db(call), store_keys(call->store), &head, &call->why)
        && call_reply_all(call,
                          json_pack("{s:s, s:I, s:o}", "head", log_head_format(&head, text), "position",
                                    (json_int_t)head.position, "time", time_json(call->now)));
}

static bool log_verify(struct call *call)
{
    g_autofree struct audit *audit = g_new0(struct audit, 1);
    const char *given = call_text(call, "head");
    char text[LOG_HEAD_TEXT_SIZE];
    struct log_head kept;
    struct verdict why;

    if (given != NULL && !log_head_parse(given, &kept, &why))
        return call_reject(call, "%s", why.message);
    /* Tampering may be the very thing that keeps new events out, so a failed flush does not stop the
     * check. */
    if (!call_flush(call))
        call_warn(call, "%s", call->why.message);
    if (!audit_log(call->store, call_db(call), &(struct audit_options){.kept = given != NULL ? &kept : NULL},
                   audit, &call->why))
        return false;
    json_t *faults = json_array();

    for (size_t i = 0; i < MIN(audit->fault_count, AUDIT_MAX_FAULTS); i++)
        json_array_append_new(faults,
                              json_pack("{s:I, s:s}", "position", (json_int_t)audit->faults[i].position,
                                        "message", audit->faults[i].message));
    call_reply_all(call,
                   json_pack("{s:b, s:I, s:I, s:I, s:o}", "valid", audit->fault_count == 0, "events",
                             (json_int_t)audit->events, "first", (json_int_t)audit->first, "last",
                             (json_int_t)audit->last, "faults", faults));
    if (audit->fault_count > 0)
        return call_say(call,
                        "The log was altered: %s, the first at event %" PRId64
                        ". Keep the database as it is, and compare it with a backup.",
                        counted(call, audit->fault_count, "fault"), audit->faults[0].position);
    call_reply(call, "head", json_string(log_head_format(&audit->head, text)));
    return call_say(call, "The log is whole: %s, from %" PRId64 " to %" PRId64 ".%s",
                    counted(call, (size_t)audit->events, "event"), audit->first, audit->last,
                    given != NULL ? " The head that you gave is in it." : "");
}

const struct route log_routes[] = {
    {"GET", "/api/v1/log", ROLE_VIEWER, LANE_DATABASE, log_page,
     "since until card reader kind search refused after before limit order", 0},
    {"GET", "/api/v1/log/export", ROLE_VIEWER, LANE_ARCHIVE, log_export,
     "since until card reader kind search refused after through limit format local_time", 0},
    {"GET", "/api/v1/log/activity", ROLE_VIEWER, LANE_ARCHIVE, log_activity, "", 0},
    {"GET", "/api/v1/log/verify", ROLE_VIEWER, LANE_ARCHIVE, log_verify, "head", 0},
    {"GET", "/api/v1/log/head", ROLE_VIEWER, LANE_DATABASE, log_head, "", 0},
    {0},
};
