#include "store/tables/roster.h"

#include "store/tables/cards.h"

static void copy_entry(struct change *change, struct sealer *sealer, const struct roster_entry *entry,
                       int64_t worker)
{
    const struct roster_row *row = entry->row;
    card_id id = fascn_id(&row->fascn);
    g_auto(blob_t) tpk = {0};

    if (entry->new_tpk)
        tpk = card_seal(change, sealer, SEALED_TPK, id, span_of(row->tpk, TPK_BYTES));
    db_copy_row(change->db, db_bool(entry->card == NULL), db_int((int64_t)id), db_int(worker),
                db_bytes(row->fascn.bytes, FASCN_BYTES), db_date(entry->expires),
                db_if(entry->cin != CIN_NONE, db_int4((int32_t)entry->cin)), db_bytes(tpk.data, tpk.len),
                db_text(entry->name), db_text(entry->employer), db_text(entry->new_zones));
}

void roster_save(struct change *change, const GArray *entries)
{
    struct db *db = change->db;
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    int64_t last_worker = db_number(db, "SELECT max(id) FROM workers");

    change_touch(change, PART_CARDS);
    db_run(db,
           "CREATE TEMPORARY TABLE roster (is_new boolean, id bigint, worker bigint, fascn bytea, "
           "expires date, cin integer, tpk bytea, name text, employer text, zones text) ON COMMIT DROP");
    db_copy_begin(db, "COPY roster FROM STDIN (FORMAT binary)");
    for (guint i = 0; i < entries->len; i++) {
        const struct roster_entry *entry = &g_array_index(entries, struct roster_entry, i);

        copy_entry(change, sealer, entry, entry->card != NULL ? entry->card->worker : ++last_worker);
    }
    db_copy_end(db);
    db_run(db, "ANALYZE roster (is_new, id, worker)");

    db_run(db,
           "UPDATE workers SET name = roster.name, employer = roster.employer FROM roster "
           "WHERE NOT is_new AND workers.id = worker");
    db_run(db,
           "UPDATE cards SET expires = roster.expires, cin = roster.cin, tpk = coalesce(roster.tpk, "
           "cards.tpk) FROM roster WHERE NOT is_new AND cards.id = roster.id");
    db_run(db, "UPDATE cards SET revision = $1 WHERE worker IN (SELECT worker FROM roster WHERE NOT is_new)",
           db_int(change->revision));

    db_run(db, "INSERT INTO workers SELECT worker, name, employer FROM roster WHERE is_new");
    db_run(db,
           "INSERT INTO cards (id, worker, revision, fascn, expires, cin, tpk) "
           "SELECT id, worker, $1, fascn, expires, cin, tpk FROM roster WHERE is_new",
           db_int(change->revision));
    db_run(db,
           "INSERT INTO grants SELECT worker, unnest(string_to_array(zones, ',')) FROM roster "
           "ON CONFLICT DO NOTHING");
}
