#include "store/tables/failed_matches.h"

#include <string.h>

#include "store/internal.h"

static struct failed_matches read_failed_matches(struct rows *row)
{
    struct failed_matches failed_matches = {.id = (card_id)row_int(row)};

    failed_matches.failures = (unsigned)row_int(row);
    failed_matches.locked_until = row_time(row);
    return failed_matches;
}

void load_failed_matches(struct load *load)
{
    g_auto(rows_t) rows = db_query(load->db, "SELECT card, failures, locked_until FROM strikes");
    struct failed_match_table *table = failed_match_table_new();

    while (rows_next(&rows)) {
        struct failed_matches failed_matches = read_failed_matches(&rows);

        failed_match_table_add(table, &failed_matches);
    }
    table->counted = (uint64_t)db_number(load->db, "SELECT shipped FROM journals WHERE node = $1",
                                         db_text(journal_node(load->store->journal)));
    if (db_is_playing(load->db))
        table->counted = 0; /* that was of an earlier run */
    SITE_REPLACE(load->site->failed_matches, table);
}

void failed_matches_delete(struct change *change, card_id id)
{
    change_touch(change, PART_FAILED_MATCHES);
    db_run(change->db, "DELETE FROM strikes WHERE card = $1", db_int((int64_t)id));
}

static void record_lockout(struct change *change, const struct event *cause, const struct lockout_rule *rule)
{
    char duration[DURATION_TEXT_SIZE];
    g_autofree char *message = g_strdup_printf("Locked out for %s after %u failed matches in a row.",
                                               duration_format(rule->duration, duration), rule->failures);

    change_record(change,
                  &(struct event){.time_us = cause->time_us,
                                  .kind = "alert",
                                  .reason = reason_word(REASON_LOCKED_OUT),
                                  .id = cause->id,
                                  .fascn = cause->fascn,
                                  .name = cause->name,
                                  .message = message});
}

void failed_matches_apply(struct change *change, const struct event *event)
{
    const struct lockout_rule *rule = &change->store->options->rules.lockout;
    struct identifier card;
    struct verdict why;

    change_touch(change, PART_FAILED_MATCHES);
    if (event->id == NULL || !identifier_parse(event->id, &card, &why))
        return;
    g_auto(rows_t) row =
        db_query(change->db, "SELECT card, failures, locked_until FROM strikes WHERE card = $1",
                 db_int((int64_t)card.id));
    struct failed_matches failed_matches =
        rows_next(&row) ? read_failed_matches(&row) : (struct failed_matches){.id = card.id};

    if (failed_matches_count(&failed_matches, strcmp(event->match, EVENT_MATCH_CLEARED) == 0,
                             event->time_us / G_USEC_PER_SEC, rule))
        record_lockout(change, event, rule);
    if (failed_matches.failures == 0 && failed_matches.locked_until == 0)
        failed_matches_delete(change, card.id);
    else
        db_run(change->db,
               "INSERT INTO strikes VALUES ($1, $2, $3) "
               "ON CONFLICT (card) DO UPDATE SET failures = $2, locked_until = $3",
               db_int((int64_t)card.id), db_int(failed_matches.failures),
               db_time(failed_matches.locked_until));
}
