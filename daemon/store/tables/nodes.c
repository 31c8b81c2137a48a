#include "store/tables/nodes.h"

#include "rules/settings.h"
#include "store/internal.h"

/* SQL. A time in the future is from before the database's clock was set back. */
#define IS_RUNNING "seen BETWEEN now() - interval '30 seconds' AND now() + interval '30 seconds'"

static char *own_name(const struct store *store)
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
    g_autofree char *name = own_name(load->store);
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
    g_autofree char *name = own_name(store), *settings = settings_describe(&store->options->rules);

    db_run(db,
           "INSERT INTO nodes (name, settings, seen) SELECT $1, $2, now() FROM site WHERE key_check = $3 "
           "ON CONFLICT (name) DO UPDATE SET settings = $2, seen = now()",
           db_text(name), db_text(settings), db_bytes(store->keys.check, SHA256_BYTES));
}

void node_withdraw(const struct store *store, struct db *db)
{
    g_autofree char *name = own_name(store);

    db_run(db, "DELETE FROM nodes WHERE name = $1 OR seen < now() - interval '1 day'", db_text(name));
}
