#include "store/log/audit.h"

#include <inttypes.h>
#include <openssl/crypto.h>
#include <string.h>

#include "store/internal.h"
#include "store/log/log.h"

#define SCAN_PATIENCE_MS 60000

struct walk {
    const struct chain *chain;
    struct audit *audit;
    struct chain_end at;
    GString *record;
};

G_GNUC_PRINTF(3, 4) static void add_fault(struct audit *audit, int64_t position, const char *format, ...)
{
    va_list arguments;

    if (audit->fault_count++ >= AUDIT_MAX_FAULTS)
        return;
    struct audit_fault *fault = &audit->faults[audit->fault_count - 1];

    fault->position = position;
    va_start(arguments, format);
    g_vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
}

static void add_gap(struct audit *audit, int64_t first, int64_t last, const char *where)
{
    if (first == last)
        add_fault(audit, first, "Event %" PRId64 " was removed%s.", first, where);
    else
        add_fault(audit, first, "Events %" PRId64 " to %" PRId64 " were removed%s.", first, last, where);
}

static bool link_holds(struct walk *walk, const struct logged_event *logged)
{
    uint8_t link[SHA256_BYTES];

    event_encode(&logged->event, g_string_truncate(walk->record, 0));
    return logged->link.len == sizeof link && logged->place.node != NULL && logged->event.reason != NULL
        && chain_link(walk->chain, walk->at.link, &logged->place,
                      span_of(walk->record->str, walk->record->len), link)
        && CRYPTO_memcmp(link, logged->link.data, sizeof link) == 0;
}

/* Goes on from each event's stored link, so that one fault does not condemn all that follows. */
static void step(struct walk *walk, const struct logged_event *logged)
{
    struct audit *audit = walk->audit;
    int64_t position = logged->place.position;
    char time[TIME_TEXT_SIZE];

    time_format(logged->event.time_us / G_USEC_PER_SEC, time);
    if (audit->events++ == 0)
        audit->first = position;
    audit->last = position;
    if (position <= walk->at.position || position > walk->chain->last.position) {
        add_fault(audit, position,
                  "Event %" PRId64 " of %s was added or moved: that place is not free in the chain.",
                  position, time);
        return;
    }
    if (position > walk->at.position + 1)
        add_gap(audit, walk->at.position + 1, position - 1, "");
    else if (!link_holds(walk, logged))
        add_fault(audit, position, "Event %" PRId64 " of %s was edited or moved, or the one before it was.",
                  position, time);
    if (g_strcmp0(logged->event.kind, KIND_LOG_FAULT) == 0)
        add_fault(audit, position,
                  "Before event %" PRId64 " of %s, the end of the log had been tampered with.", position,
                  time);
    walk->at.position = position;
    if (logged->link.len == SHA256_BYTES)
        memcpy(walk->at.link, logged->link.data, SHA256_BYTES);
}

/* Every event, or those through `month`. Gives the last one that it reached. */
static struct chain_end walk_events(struct store *store, const struct chain *chain, civil_date month,
                                    const struct audit_options *options, struct audit *audit)
{
    g_autoptr(GString) record = g_string_new(NULL);
    struct walk walk = {chain, audit, chain->dropped, record};
    g_auto(rows_t) rows = {0};
    struct logged_event logged;

    db_run(chain->db,
           "DECLARE scan CURSOR FOR SELECT " LOGGED_EVENT_COLUMNS
           " FROM events WHERE $1 IS NULL OR month <= $1 ORDER BY position",
           db_date(month));
    while (db_scan_next(chain->db, &rows)) {
        if (store->pulse.stopping)
            db_fail(chain->db, "This node is shutting down.");
        logged_event_read(&rows, &logged);
        step(&walk, &logged);
        if (options->visit != NULL && logged.event.kind != NULL && logged.event.reason != NULL)
            options->visit(options->context, &logged.event);
    }
    return walk.at;
}

static void begin_walk(struct store *store, struct db *db, struct chain *chain, struct audit *audit)
{
    memset(audit, 0, sizeof *audit);
    db_be_patient(db, SCAN_PATIENCE_MS);
    db_script(db,
              "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL cursor_tuple_fraction = 0; "
              "LOCK events IN ACCESS SHARE MODE");
    chain_read(chain, db, store_keys(store));
    if (!chain->sealed) {
        add_fault(audit, chain->last.position,
                  "The record of where the log ends, at event %" PRId64 ", was altered or removed.",
                  chain->last.position);
        chain->last.position = INT64_MAX;
    }
}

/* The walk shows that each stored link is true, so the head need only be one of them. */
static void find_head(const struct chain *chain, const struct log_head *head, struct audit *audit)
{
    bool found = head->position == chain->dropped.position
        ? memcmp(head->link, chain->dropped.link, sizeof head->link) == 0
        : db_number(chain->db,
                    "SELECT count(*) FROM events WHERE position = $1 AND substr(link, 1, length($2)) = $2",
                    db_int(head->position), db_bytes(head->link, sizeof head->link))
            > 0;

    if (found)
        return;
    if (head->position < chain->dropped.position)
        add_fault(audit, head->position,
                  "The head names event %" PRId64 ", of a month that is no longer kept. Give a newer head.",
                  head->position);
    else
        add_fault(audit, head->position,
                  "The head names an event %" PRId64 " that this log lacks. The log was rolled back, or the "
                  "head is mistyped or another site's.",
                  head->position);
}

bool audit_log(struct store *store, struct db *db, const struct audit_options *options, struct audit *out,
               struct verdict *why)
{
    struct chain chain;

    begin_walk(store, db, &chain, out);
    struct chain_end end = walk_events(store, &chain, 0, options, out);
    if (chain.sealed && end.position < chain.last.position)
        add_gap(out, end.position + 1, chain.last.position, " from the end of the log");
    else if (chain.sealed && memcmp(end.link, chain.last.link, SHA256_BYTES) != 0)
        add_fault(out, end.position, "The last event, %" PRId64 ", was replaced.", end.position);
    if (options->kept != NULL)
        find_head(&chain, options->kept, out);
    out->head = log_head_of(&end);
    chain_free(&chain);
    db_run(db, "COMMIT");
    return db_ok(db, why);
}

/* By the earlier of two clocks, so that one that jumps ahead destroys nothing. On one machine they are the
 * same clock, so a leap also puts it off, for longer than a wrong date can go unnoticed. */
static civil_date oldest_month_to_drop(struct db *db, unsigned keep_months, time_t now)
{
    g_auto(rows_t) row =
        db_query(db,
                 "SELECT min(months.month) FROM log_ends, " EVENT_MONTHS " "
                 "WHERE months.month + make_interval(months => $1::int + 1) <= least(now(), $2) "
                 "AND months.month < log_ends.month AND now() <= written + " CLOCK_LEAP " "
                 "AND (leaped IS NULL OR now() NOT BETWEEN leaped AND leaped + interval '30 days')",
                 db_int(keep_months), db_time(now));

    return rows_next(&row) ? row_date(&row) : 0;
}

static void drop_month(struct store *store, struct db *db, civil_date month, const struct chain_end *end,
                       int64_t events, time_t now)
{
    const char *node = journal_node(store_journal(store));
    char date[DATE_TEXT_SIZE];
    g_autofree char *message = g_strdup_printf("Dropped the month %.7s, with %" PRId64
                                               " event%s through position %" PRId64 ", after %u months.",
                                               date_format(month, date), events, events == 1 ? "" : "s",
                                               end->position, store_options(store)->keep_months);
    struct chain chain;

    /* Behind a long export or backup it gives up, rather than hold new events back. */
    db_script(db, "BEGIN; SET LOCAL lock_timeout = '2s'");
    chain_open(&chain, db, store_keys(store), node);
    /* Another node may have been quicker. */
    if (oldest_month_to_drop(db, store_options(store)->keep_months, now) == month) {
        db_run(db, "SELECT drop_event_month($1)", db_date(month));
        db_run(db, "DELETE FROM reports WHERE received < $1", db_date(month));
        chain.dropped = *end;
        chain_append_event(&chain, node, &(struct event){.kind = "retention", .message = message});
    }
    chain_close(&chain);
    db_run(db, "COMMIT");
}

bool audit_drop_old_months(struct store *store, struct db *db, time_t now, struct verdict *why)
{
    g_autofree struct audit *audit = g_new0(struct audit, 1);
    struct chain chain;

    for (civil_date month; (month = oldest_month_to_drop(db, store_options(store)->keep_months, now)) != 0;) {
        begin_walk(store, db, &chain, audit);
        struct chain_end end = walk_events(store, &chain, month, &(struct audit_options){0}, audit);
        chain_free(&chain);
        db_run(db, "COMMIT");
        if (db_ok(db, why) && audit->fault_count > 0)
            return refuse(why, REASON_BAD_SIGNATURE,
                          "The oldest month of the log does not verify, so it is kept. %s",
                          audit->faults[0].message);
        drop_month(store, db, month, &end, audit->events, now);
    }
    return db_ok(db, why);
}
