#include "store/tables/feed.h"

#include "rules/feed.h"
#include "store/internal.h"
#include "store/tables/cards.h"

#define COLUMNS "position, stamp, time, id, fascn, name, badge, reason"

void feed_row_read(struct rows *row, struct feed_row *out)
{
    out->place.position = row_int(row);
    out->place.stamp = (uint32_t)row_int(row);
    out->time = row_time(row);
    out->id = row_text(row);
    out->fascn = row_text(row);
    out->name = row_text(row);
    out->badge = row_text(row);
    out->reason = row_text(row);
}

struct rows feed_select(struct db *db, int64_t after, int64_t limit)
{
    return db_query(db, "SELECT " COLUMNS " FROM feed WHERE position > $1 ORDER BY position LIMIT $2",
                    db_int(after), db_int(limit));
}

static struct feed_place newest(struct db *db, time_t *time)
{
    g_auto(rows_t) row = db_query(db, "SELECT " COLUMNS " FROM feed ORDER BY position DESC LIMIT 1");
    struct feed_row last = {0};

    if (rows_next(&row))
        feed_row_read(&row, &last);
    *time = last.time;
    return last.place;
}

struct feed_place feed_end(struct db *db)
{
    time_t time;

    return newest(db, &time);
}

bool feed_continues(struct db *db, struct feed_place place)
{
    if (place.position == 0)
        return db_number(db, "SELECT min(position) FROM feed") <= 1;
    return db_number(db, "SELECT stamp = $2 FROM feed WHERE position = $1", db_int(place.position),
                     db_int4((int32_t)place.stamp));
}

static void copy_entries(struct db *db, const GArray *entries, int64_t after, time_t when)
{
    int32_t stamp = (int32_t)g_random_int();

    db_copy_begin(db, "COPY feed FROM STDIN (FORMAT binary)");
    for (guint i = 0; i < entries->len; i++) {
        const struct feed_entry *entry = &g_array_index(entries, struct feed_entry, i);
        struct event names = {0};
        struct subject_text text;

        event_set_card(&names, entry->card, &text);
        db_copy_row(db, db_int(after + 1 + i), db_int4(stamp), db_time(when), db_text(names.id),
                    db_text(names.fascn), db_text(entry->card->name), db_text(entry->badge),
                    db_text(reason_word(entry->reason)));
    }
    db_copy_end(db);
}

static void save_told(struct change *change, const GArray *entries)
{
    g_autoptr(GPtrArray) cards = g_ptr_array_new_with_free_func((GDestroyNotify)card_unref);

    for (guint i = 0; i < entries->len; i++) {
        const struct feed_entry *entry = &g_array_index(entries, struct feed_entry, i);
        const char *told = entry->reason != REASON_OK ? reason_word(entry->reason) : NULL;

        if (g_strcmp0(told, entry->card->told) == 0
            || card_index_get(change->after->cards, entry->card->id) == NULL)
            continue;
        struct card *card = card_copy(entry->card);

        card_set_text(&card->told, told);
        g_ptr_array_add(cards, card);
    }
    cards_save(change, cards);
}

/* The entry before the first one that is wanted stays too, as a cursor may name it. */
static void drop_old(struct db *db, int64_t end, time_t now)
{
    db_run(db,
           "DELETE FROM feed WHERE position < (SELECT least($1, min(position) - 1, "
           "(SELECT min(changes_cursor) FROM receivers)) FROM (SELECT position FROM feed WHERE time >= $2 "
           "ORDER BY 1 LIMIT 1) AS kept)",
           db_int(end - FEED_KEPT_LEAST), db_time(now - FEED_KEPT_DAYS * DAY));
}

/* After a preview. Gives how many entries there were. */
static guint tell(struct change *change, bool all)
{
    time_t last;
    int64_t end = newest(change->db, &last).position;
    time_t now = feed_time(change->now, last);
    g_autoptr(GArray) entries = feed_entries(change->before, change->after, now, all);

    if (entries->len == 0)
        return 0;
    /* If this clock has just leaped, the review must still come once it is right again. */
    if (feed_review_is_due(change->after, change->store->reviewed, change->now))
        change->store->reviewed = 0;
    copy_entries(change->db, entries, end, now);
    save_told(change, entries);
    drop_old(change->db, end + entries->len, now);
    return entries->len;
}

void feed_follow(struct change *change)
{
    bool all = change->reviews_cards || change->parts & (PART_LISTS | PART_CERTIFICATES);

    if ((all || change->parts & PART_CARDS) && db_ok(change->db, NULL) && tell(change, all) > 0
        && change->parts_unloaded != 0)
        change_preview(change);
}

bool feed_review(struct store *store, struct verdict *why)
{
    const struct site *site = store_site(store);
    time_t now = time(NULL);
    unsigned history = store->history;
    bool due = history != store->reviewed_history || feed_review_is_due(site, store->reviewed, now);
    g_autoptr(GArray) entries = due ? feed_entries(site, site, now, true) : NULL;
    bool ok = true;

    if (due && entries->len > 0) {
        struct db *db = store_borrow(store);
        struct change change;

        change_begin(&change, store, db, NULL);
        change.reviews_cards = true;
        ok = change_commit(&change, why);
        change_free(&change);
        store_give_back(store, db);
    }
    if (due && ok) {
        store->reviewed = now;
        store->reviewed_history = history;
    }
    shared_unref(site);
    return ok;
}
