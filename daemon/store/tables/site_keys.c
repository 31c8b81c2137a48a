#include "store/tables/site_keys.h"

#include "base/log.h"
#include "store/keys.h"

#define SEALED_SITE_KEY "site_key"

/* A damaged key stays in the list, where it proves nothing and can be removed. */
void site_keys_read(struct store *store, struct db *db, GArray *keys)
{
    g_auto(rows_t) rows =
        db_query(db, "SELECT id, name, profile, key_id, added, secret FROM site_keys ORDER BY lower(name)");
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    struct verdict why;

    while (rows_next(&rows)) {
        uint64_t owner = (uint64_t)row_int(&rows);
        struct site_key key = {.name = g_strdup(row_text(&rows))};

        if (!profile_parse(row_text(&rows), &key.profile, &why))
            db_fail(db, "%s", why.message);
        key.id = blob_copy(row_bytes(&rows));
        key.added = row_time(&rows);
        if (!unseal(sealer, SEALED_SITE_KEY, owner, row_bytes(&rows), &key.secret)) {
            key.secret = (struct blob){0};
            log_error("the stored site key %s is damaged; remove it and add it again", key.name);
        }
        g_array_append_val(keys, key);
    }
}

void site_key_save(struct change *change, const struct site_key *key)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    g_auto(blob_t) sealed = {0};

    if (!seal(sealer, SEALED_SITE_KEY, (uint64_t)change->revision, blob_span(key->secret), &sealed))
        db_fail(change->db, "Cannot seal the site key.");
    change_touch(change, PART_PERIMETER);
    db_run(change->db, "INSERT INTO site_keys VALUES ($1, $2, $3, $4, $5, $6)", db_int(change->revision),
           db_text(key->name), db_text(profile_word(key->profile)),
           db_if(key->id.len > 0, db_bytes(key->id.data, key->id.len)), db_bytes(sealed.data, sealed.len),
           db_time(key->added));
}

void site_key_delete(struct change *change, const struct site_key *key)
{
    change_touch(change, PART_PERIMETER);
    db_run(change->db, "DELETE FROM site_keys WHERE name = $1", db_text(key->name));
}
