#include "store/tables/desks.h"

#include "site/token.h"

#define OFFER_COLUMN "desk_offer"

bool desk_save(struct db *db, const char *name, const char *trouble, time_t now)
{
    return db_run(db,
                  "INSERT INTO desks (name, seen, trouble) SELECT $1, $2, $3 "
                  "WHERE (SELECT count(*) FROM desks WHERE name <> $1) < $4 "
                  "ON CONFLICT (name) DO UPDATE SET seen = $2, trouble = $3",
                  db_text(name), db_time(now), db_text(trouble), db_int(DESKS_MAX))
        > 0;
}

void desk_save_offer(struct store *store, struct db *db, const char *name, struct span offer, time_t now)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    g_auto(blob_t) sealed = {0};
    struct verdict why;
    int64_t id = 0;

    if (!random_fill(&id, sizeof id, &why) || !seal(sealer, OFFER_COLUMN, (uint64_t)id, offer, &sealed))
        db_fail(db, "Cannot seal the card.");
    db_run(db, "UPDATE desks SET offer_id = $2, offered = $3, offer = $4 WHERE name = $1", db_text(name),
           db_int(id), db_time(now), db_bytes(sealed.data, sealed.len));
}

void desk_end_offer(struct db *db, const char *name, int64_t id)
{
    db_run(db, "UPDATE desks SET offered = NULL, offer = NULL WHERE name = $1 AND offer_id = $2",
           db_text(name), db_int(id));
}

/* Both ways, so that a clock that was set back keeps nothing on offer. */
void desks_drop_old(struct db *db, time_t now)
{
    db_run(db, "UPDATE desks SET offered = NULL, offer = NULL WHERE offered NOT BETWEEN $1 AND $2",
           db_time(now - DESK_OFFER_SECONDS), db_time(now + DESK_OFFER_SECONDS));
    db_run(db, "DELETE FROM desks WHERE offer IS NULL AND seen NOT BETWEEN $1 AND $2",
           db_time(now - DESK_SILENT_SECONDS), db_time(now + DESK_SILENT_SECONDS));
}

struct rows desks_select(struct db *db, const char *name)
{
    return db_query(
        db, "SELECT name, trouble, offer_id, offer FROM desks WHERE name = coalesce($1, name) ORDER BY name",
        db_text(name));
}

struct desk_row desk_row_read(struct store *store, struct rows *row)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    struct desk_row desk = {.name = row_text(row)};

    desk.trouble = row_text(row);
    desk.offer_id = row_int(row);
    unseal(sealer, OFFER_COLUMN, (uint64_t)desk.offer_id, row_bytes(row), &desk.offer);
    return desk;
}
