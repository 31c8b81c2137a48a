#include "store/internal.h"
#include "store/tables/card_columns.h"

struct indexes {
    struct card_index *by_id, *by_cin, *by_earlier_cin;
};

static void forget(struct indexes *indexes, card_id id)
{
    const struct card *old = card_index_get(indexes->by_id, id);

    /* Another card of this load may have taken the CIN over already. */
    if (old != NULL && old->cin != CIN_NONE && card_index_get(indexes->by_cin, old->cin) == old)
        card_index_remove(indexes->by_cin, old->cin);
    for (size_t i = 0; old != NULL && i < old->earlier_count; i++) {
        if (card_index_get(indexes->by_earlier_cin, earlier_cin(&old->earlier[i])) == old)
            card_index_remove(indexes->by_earlier_cin, earlier_cin(&old->earlier[i]));
    }
    card_index_remove(indexes->by_id, id);
}

static void remember(struct indexes *indexes, const struct card *card)
{
    card_index_put(indexes->by_id, card->id, card);
    if (card->cin != CIN_NONE)
        card_index_put(indexes->by_cin, card->cin, card);
    for (size_t i = 0; i < card->earlier_count; i++) {
        if (earlier_cin(&card->earlier[i]) != CIN_NONE)
            card_index_put(indexes->by_earlier_cin, earlier_cin(&card->earlier[i]), card);
    }
}

#define GRANT_COLUMNS 6

/* A schedule that cannot be read has no shifts, and so admits at no time. */
static void read_grant(struct rows *row, struct card *card)
{
    struct grant grant = {.zone = (char *)row_text(row)};
    struct schedule schedule;
    struct verdict why;

    if (grant.zone == NULL)
        return;
    grant.first_day = row_date(row);
    grant.last_day = row_date(row);
    const char *hours = row_text(row);
    if (hours != NULL && !schedule_parse(hours, &schedule, &why))
        schedule.count = 0;
    grant.schedule = hours != NULL ? &schedule : NULL;
    grant.from_roster = row_int(row);
    grant.inherited = row_int(row);
    card_put_grant(card, &grant);
}

/* A card has a row for each of its grants. */
static void read_changed(struct load *load, struct indexes *present, struct indexes *removed, int64_t since)
{
    g_autoptr(sealer_t) sealer = sealer_new(&load->store->keys);
    g_autofree char *columns = card_columns("cards.");
    g_autofree char *sql = g_strdup_printf(
        "DECLARE scan CURSOR FOR SELECT id, zone, first_day, last_day, schedule, from_roster, "
        "grants.inherited, "
        "%s FROM cards LEFT JOIN grants ON card = id WHERE revision > $1 ORDER BY cards.id, zone",
        columns);
    g_auto(rows_t) rows = {0};
    struct card *card = NULL;

    db_run(load->db, sql, db_int(since));
    while (db_scan_next(load->db, &rows)) {
        card_id id = (card_id)row_int(&rows);

        if (card == NULL || card->id != id) {
            rows.column = 1 + GRANT_COLUMNS;
            card = card_of_row(&rows, sealer);
            forget(present, id);
            forget(removed, id);
            remember(card->removed ? removed : present, card);
            card_unref(card);
            rows.column = 1;
        }
        read_grant(&rows, card);
    }
}

void load_cards(struct load *load)
{
    struct site *site = load->site;
    struct card_index *by_earlier_cin = card_index_copy(site->by_earlier_cin);
    struct indexes present = {card_index_copy(site->cards), card_index_copy(site->cards_by_cin),
                              by_earlier_cin},
                   removed = {card_index_copy(site->removed), card_index_copy(site->removed_by_cin),
                              by_earlier_cin};
    /* A change that touches cards again after its preview finds them under the preview's own revision. */
    int64_t since = load->previous != NULL ? MIN(load->previous->revision, site->revision - 1) : -1;

    if (load->previous != NULL) {
        g_auto(rows_t) deleted =
            db_query(load->db, "SELECT id FROM removed_cards WHERE revision > $1", db_int(since));

        while (rows_next(&deleted)) {
            card_id id = (card_id)row_int(&deleted);

            forget(&present, id);
            forget(&removed, id);
        }
    }
    read_changed(load, &present, &removed, since);
    SITE_REPLACE(site->cards, present.by_id);
    SITE_REPLACE(site->cards_by_cin, present.by_cin);
    SITE_REPLACE(site->removed, removed.by_id);
    SITE_REPLACE(site->removed_by_cin, removed.by_cin);
    SITE_REPLACE(site->by_earlier_cin, by_earlier_cin);
}
