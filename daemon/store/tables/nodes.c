#include "store/tables/nodes.h"

#include "rules/settings.h"
#include "store/internal.h"

/* SQL. A time in the future is from before the database's clock was set back. */
#define IS_RUNNING "seen BETWEEN now() - interval '30 seconds' AND now() + interval '30 seconds'"

char *node_name(const struct store *store)
{
    g_autofree char *folder = g_canonicalize_filename(store->options->state_dir, NULL);
    g_autofree char *name = g_strconcat(g_get_host_name(), ":", folder, NULL);

    return g_utf8_make_valid(name, -1);
}

static void peer_free(void *pointer)
{
    struct peer *peer = pointer;

    g_free(peer->name);
    g_free(peer->settings);
    g_free(peer);
}

void load_nodes(struct load *load)
{
    g_autofree char *name = node_name(load->store);
    g_auto(rows_t) rows = db_query(
        load->db, "SELECT name, settings FROM nodes WHERE name <> $1 AND " IS_RUNNING " ORDER BY name",
        db_text(name));
    struct items *peers = items_new(peer_free);

    while (rows_next(&rows)) {
        struct peer *peer = g_new0(struct peer, 1);

        peer->name = g_strdup(row_text(&rows));
        peer->settings = g_strdup(row_text(&rows));
        g_ptr_array_add(peers->all, peer);
    }
    SITE_REPLACE(load->site->peers, peers);
}

void node_announce(const struct store *store, struct db *db)
{
    g_autofree char *name = node_name(store), *settings = settings_describe(&store->options->rules);
    g_autoptr(GByteArray) checks = g_byte_array_new();

    for (unsigned version = 1; version <= store->keys.count; version++)
        g_byte_array_append(checks, keys_version(&store->keys, version)->check, SHA256_BYTES);
    db_run(db,
           "INSERT INTO nodes (name, settings, key_checks, seen) SELECT $1, $2, $4, now() FROM site WHERE "
           "key_check = $3 "
           "ON CONFLICT (name) DO UPDATE SET settings = $2, key_checks = $4, seen = now()",
           db_text(name), db_text(settings), db_bytes(store_key_check(store), SHA256_BYTES),
           db_bytes(checks->data, checks->len));
}

static GPtrArray *names_in(struct rows *rows)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);

    while (rows_next(rows))
        g_ptr_array_add(names, g_strdup(row_text(rows)));
    return names;
}

GPtrArray *nodes_running(struct db *db)
{
    g_auto(rows_t) rows = db_query(db, "SELECT name FROM nodes WHERE " IS_RUNNING);

    return names_in(&rows);
}

GPtrArray *nodes_lacking_key(struct db *db, unsigned version, const uint8_t check[SHA256_BYTES])
{
    g_auto(rows_t) rows =
        db_query(db,
                 "SELECT name FROM nodes WHERE substr(key_checks, $1, length($2)) <> $2 AND " IS_RUNNING
                 " ORDER BY name",
                 db_int4((int32_t)(version - 1) * SHA256_BYTES + 1), db_bytes(check, SHA256_BYTES));

    return names_in(&rows);
}

void node_withdraw(const struct store *store, struct db *db)
{
    g_autofree char *name = node_name(store);

    db_run(db, "DELETE FROM nodes WHERE name = $1 OR seen < now() - interval '1 day'", db_text(name));
}
