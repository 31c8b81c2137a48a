#include "store/strikes.h"

#include <string.h>

#include "store/internal.h"

static struct strikes read_strikes(struct rows *row)
{
    struct strikes strikes = {.id = (card_id)row_int(row)};

    strikes.failures = (unsigned)row_int(row);
    strikes.locked_until = row_time(row);
    return strikes;
}

void load_strikes(struct load *load)
{
    g_auto(rows_t) rows = db_query(load->db, "SELECT card, failures, locked_until FROM strikes");
    struct strike_table *table = strike_table_new();

    while (rows_next(&rows)) {
        struct strikes strikes = read_strikes(&rows);

        strike_table_add(table, &strikes);
    }
    table->counted = (uint64_t)db_number(load->db, "SELECT shipped FROM journals WHERE node = $1",
                                         db_text(journal_node(load->store->journal)));
    SITE_REPLACE(load->site->strikes, table);
}

void strikes_delete(struct change *change, card_id id)
{
    change_touch(change, PART_STRIKES);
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

void strikes_apply(struct change *change, const struct event *event)
{
    const struct lockout_rule *rule = &change->store->options->rules.lockout;
    struct identifier card;
    struct verdict why;

    change_touch(change, PART_STRIKES);
    if (event->id == NULL || !identifier_parse(event->id, &card, &why))
        return;
    g_auto(rows_t) row =
        db_query(change->db, "SELECT card, failures, locked_until FROM strikes WHERE card = $1",
                 db_int((int64_t)card.id));
    struct strikes strikes = rows_next(&row) ? read_strikes(&row) : (struct strikes){.id = card.id};

    if (strikes_count(&strikes, strcmp(event->match, EVENT_MATCH_CLEARED) == 0,
                      event->time_us / G_USEC_PER_SEC, rule))
        record_lockout(change, event, rule);
    if (strikes.failures == 0 && strikes.locked_until == 0)
        strikes_delete(change, card.id);
    else
        db_run(change->db,
               "INSERT INTO strikes VALUES ($1, $2, $3) "
               "ON CONFLICT (card) DO UPDATE SET failures = $2, locked_until = $3",
               db_int((int64_t)card.id), db_int(strikes.failures), db_time(strikes.locked_until));
}
