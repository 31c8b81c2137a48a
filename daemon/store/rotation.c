#include "store/rotation.h"

#include "base/log.h"
#include "store/internal.h"
#include "store/tables/master_keys.h"
#include "store/tables/nodes.h"

#define PAUSE_MS 1000
#define BEHIND_TICKS 1 /* a new version is in the file a moment before it is in the database */

unsigned rotation_begin(struct change *change, struct verdict *why)
{
    struct store *store = change->store;
    const char *path = store->options->master_key_file;

    if (!keys_load(path, false, &store->keys, why))
        return 0;
    /* Where the file is not the daemon's to write, a person adds the version. */
    if (!keys_add_version(path, &store->keys, why)
        && store->keys.count <= master_key_state(&store->keys, change->db).newest)
        return 0;
    master_key_add(change, store->keys.count);
    node_announce(store, change->db);
    return store->keys.count;
}

static bool may_use(const struct store *store, struct db *db, const struct key_state *key)
{
    if (key->in_use == key->newest
        || !keys_have(&store->keys, key->newest, span_of(key->check, SHA256_BYTES)))
        return false;
    g_autoptr(GPtrArray) lacking = nodes_lacking_key(db, key->newest, key->check);

    return lacking->len == 0;
}

G_GNUC_PRINTF(2, 3) static void commit(struct change *change, const char *format, ...)
{
    struct verdict why;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    change_record(change, &(struct event){.kind = "admin", .message = message});
    change_commit(change, &why);
}

static void put_in_use(struct store *store, struct db *db)
{
    struct change change;

    change_begin(&change, store, db, NULL);
    struct key_state key = master_key_state(&store->keys, db);

    if (may_use(store, db, &key)) {
        master_key_use(&change, key.newest);
        commit(&change, "Version %u of the master key is in use.", key.newest);
        ticker_wake(&store->rotator.ticker);
    }
    change_free(&change);
}

static void reseal(struct store *store, struct db *db, unsigned version)
{
    struct reseal_cursor cursor = {0};
    struct change change;
    unsigned history = store->history;

    do {
        if (store->pulse.stopping || store->keys.in_use != version)
            return;
    } while (reseal_some(&store->keys, db, version, &cursor));

    change_begin(&change, store, db, NULL);
    struct key_state key = master_key_state(&store->keys, db);

    if (store->history == history && key.newest == version && !key.resealed) {
        master_key_mark_resealed(&change, version);
        commit(&change, "All secrets are sealed again under version %u of the master key.", version);
    }
    change_free(&change);
}

static void advance(struct store *store, struct db *db)
{
    struct rotator *rotator = &store->rotator;
    struct key_state key = master_key_state(&store->keys, db);

    if (!db_ok(db, NULL))
        return;
    /* Whoever has the old version can forge a log under it and undo the rotation. To finish that again
     * unasked would seal the forgery, and leave no sign. */
    bool turned_back = key.in_use < rotator->most_in_use;

    rotator->behind = store->keys.count > key.newest || turned_back ? rotator->behind + 1 : 0;
    if (turned_back)
        return;
    rotator->most_in_use = key.in_use;
    if (key.in_use == key.newest || rotator->waiting_ms == 0)
        rotator->waiting_ms = key.in_use == key.newest ? 0 : monotonic_ms();
    if (may_use(store, db, &key))
        put_in_use(store, db);
    else if (key.in_use == key.newest && !key.resealed)
        reseal(store, db, key.newest);
}

static void tick(void *context)
{
    struct store *store = context;
    unsigned before = store->keys.count;
    struct verdict why;
    bool read = keys_load(store->options->master_key_file, false, &store->keys, &why);

    if (!read && !store->rotator.failing)
        log_warning("%s This node goes on with the key that it has read.", why.message);
    store->rotator.failing = !read;
    /* A node that has only the first version has no step to take. */
    if (store->keys.count > 1 && store_is_connected(store)) {
        struct db *db = store_borrow(store);

        if (store->keys.count > before)
            node_announce(store, db);
        advance(store, db);
        store_give_back(store, db);
    }
    ticker_sleep(&store->rotator.ticker, PAUSE_MS);
}

time_t rotation_waited(const struct store *store)
{
    int64_t since_ms = store->rotator.waiting_ms;

    return since_ms != 0 ? (monotonic_ms() - since_ms) / 1000 : 0;
}

bool rotation_is_behind(const struct store *store)
{
    return store->rotator.behind > BEHIND_TICKS;
}

void rotation_hasten(struct store *store)
{
    store->rotator.most_in_use = 0;
    ticker_wake(&store->rotator.ticker);
}

void rotator_start(struct store *store)
{
    ticker_start(&store->rotator.ticker, "keys", tick, store);
}
