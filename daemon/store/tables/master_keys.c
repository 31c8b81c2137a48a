#include "store/tables/master_keys.h"

#include <string.h>

#include "store/internal.h"
#include "store/log/chain.h"

#define RESEAL_ROWS 200 /* other changes wait for one batch */

/* Every column that holds what seal() gave, with SQL for the two things that a value is bound to. A desk's
 * offer is left out, as it lasts for minutes. */
static const struct sealed_column {
    const char *table, *column, *label, *owner;
} sealed_columns[] = {
    {"cards", "tpk", "'tpk'", "id"},
    {"card_objects", "sealed", "kind", "card"},
    {"users", "totp_secret", "'totp_secret'", "enrollment"},
    {"site_keys", "secret", "'site_key'", "id"},
    {"receivers", "settings", "'receiver_settings'", "id"},
};

struct key_state master_key_state(const struct keys *keys, struct db *db)
{
    g_auto(rows_t) rows =
        db_query(db, "SELECT version, key_check, added, in_use, resealed FROM master_keys ORDER BY version");
    struct key_state state = {.newest = 1, .in_use = 1, .resealed = true};

    memcpy(state.check, keys_version(keys, 1)->check, SHA256_BYTES);
    while (rows_next(&rows)) {
        state.newest = (unsigned)row_int(&rows);
        row_copy(&rows, state.check, SHA256_BYTES);
        state.added = row_time(&rows);
        if (row_int(&rows))
            state.in_use = state.newest;
        state.resealed = row_int(&rows);
    }
    return state;
}

void master_key_add(struct change *change, unsigned version)
{
    db_run(change->db, "INSERT INTO master_keys (version, key_check, added) VALUES ($1, $2, $3)",
           db_int(version), db_bytes(keys_version(&change->store->keys, version)->check, SHA256_BYTES),
           db_time(change->now));
}

void master_key_use(struct change *change, unsigned version)
{
    struct chain chain;

    chain_open(&chain, change->db, &change->store->keys, journal_node(change->store->journal));
    chain.key_version = version;
    chain_close(&chain);
    db_run(change->db, "UPDATE master_keys SET in_use = true WHERE version = $1", db_int(version));
}

void master_key_mark_resealed(struct change *change, unsigned version)
{
    db_run(change->db, "UPDATE master_keys SET resealed = true WHERE version = $1", db_int(version));
}

static bool reseal_row(struct sealer *sealer, struct db *db, const char *update, struct rows *row,
                       int64_t owner)
{
    const char *place = row_text(row), *label = row_text(row);
    g_auto(blob_t) secret = {0};
    g_auto(blob_t) sealed = {0};

    return unseal(sealer, label, (uint64_t)owner, row_bytes(row), &secret)
        && (seal(sealer, label, (uint64_t)owner, blob_span(secret), &sealed)
            || db_fail(db, "Cannot seal a secret."))
        && db_run(db, update, db_text(place), db_bytes(sealed.data, sealed.len)) > 0;
}

bool reseal_some(const struct keys *keys, struct db *db, unsigned version, struct reseal_cursor *cursor)
{
    const struct sealed_column *at = &sealed_columns[cursor->column];
    g_autofree char *select =
        g_strdup_printf("SELECT %s, ctid::text, %s, %s FROM %s WHERE %s >= $1 AND substr(%s, 1, 1) < $2 "
                        "ORDER BY 1 LIMIT $3 FOR UPDATE",
                        at->owner, at->label, at->column, at->table, at->owner, at->column);
    g_autofree char *update =
        g_strdup_printf("UPDATE %s SET %s = $2 WHERE ctid = $1::tid", at->table, at->column);
    g_autoptr(sealer_t) sealer = sealer_new(keys);
    uint8_t first_byte = (uint8_t)version;
    size_t found = 0, done = 0;

    db_script(db, "BEGIN; SELECT FROM site FOR UPDATE");
    g_auto(rows_t) rows = db_query(db, select, db_int(cursor->begun ? cursor->owner : INT64_MIN),
                                   db_bytes(&first_byte, 1), db_int(RESEAL_ROWS));
    for (; rows_next(&rows); found++) {
        cursor->owner = row_int(&rows);
        done += reseal_row(sealer, db, update, &rows, cursor->owner);
    }
    db_run(db, "COMMIT");
    /* The last owner may have more rows, so the next batch starts with it, unless none of this one would
     * open. */
    cursor->begun = found == RESEAL_ROWS && cursor->owner < INT64_MAX;
    cursor->owner += cursor->begun && done == 0;
    cursor->column += !cursor->begun;
    return db_ok(db, NULL) && cursor->column < G_N_ELEMENTS(sealed_columns);
}

void sealed_count(struct db *db, int64_t counts[KEY_VERSIONS_MAX + 1])
{
    for (size_t i = 0; i < G_N_ELEMENTS(sealed_columns); i++) {
        g_autofree char *sql = g_strdup_printf("SELECT substr(%s, 1, 1), count(*) FROM %s GROUP BY 1",
                                               sealed_columns[i].column, sealed_columns[i].table);
        g_auto(rows_t) rows = db_query(db, sql);
        uint8_t version;

        while (rows_next(&rows)) {
            if (row_copy(&rows, &version, 1))
                counts[version] += row_int(&rows);
        }
    }
}
