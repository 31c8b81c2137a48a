/* Opening and closing the store, which starts and stops its threads. */
#include <openssl/crypto.h>
#include <string.h>

#include "base/log.h"
#include "store/db/migrate.h"
#include "store/internal.h"
#include "store/log/chain.h"
#include "store/tables/nodes.h"

#define CONNECT_FOR_MS 10000 /* PostgreSQL may be starting too */
#define CONNECT_PAUSE_US 250000
#define CLOSING_FLUSH_MS 5000

/* The first node to get here gives the site its key. */
static bool claim_site(struct store *store, struct db *db, bool load_key, struct verdict *why)
{
    const char *path = store->options->master_key_file;
    uint8_t check[SHA256_BYTES];

    db_run(db, "BEGIN");
    g_auto(rows_t) row = db_query(db, "SELECT key_check FROM site FOR UPDATE");
    bool claimed = rows_next(&row) && row_copy(&row, check, sizeof check);

    if (!db_ok(db, why) || (load_key && !keys_load(path, !claimed, &store->keys, why)))
        return false;
    if (claimed && memcmp(check, store_key_check(store), sizeof check) != 0)
        return refuse(
            why, REASON_WRONG_KEY,
            "The master key %s is not this site's. Copy the right one from another node or from your backup.",
            path);
    if (!claimed) {
        db_run(db, "UPDATE site SET key_check = $1", db_bytes(store_key_check(store), sizeof check));
        chain_create(db, &store->keys);
    }
    node_announce(store, db);
    db_run(db, "COMMIT");
    return db_ok(db, why);
}

static bool load(struct store *store, struct db *db, bool load_key, struct verdict *why)
{
    return db_ok(db, why) && schema_migrate(db, why) && claim_site(store, db, load_key, why)
        && (watcher_refresh(store, db) || db_ok(db, why));
}

static bool load_copy(struct store *store, struct verdict *why)
{
    char span[DURATION_TEXT_SIZE];
    time_t offline;
    const struct site *site = keys_load(store->options->master_key_file, false, &store->keys, why)
        ? copy_load(store->copy, &offline, why)
        : NULL;

    if (site == NULL)
        return false;
    store_publish(store, site);
    store->watcher.current_ms = monotonic_ms() - offline * 1000;
    log_warning("started from the local copy of the site, which is %s old", duration_format(offline, span));
    return true;
}

static bool connect_and_load(struct store *store, bool *connected, struct verdict *why)
{
    g_autofree char *copy_folder = g_build_filename(store->options->state_dir, "copy", NULL);
    struct db *db = store_borrow(store);
    bool may_use_copy = db_is_absent(db) && g_file_test(copy_folder, G_FILE_TEST_IS_DIR);
    struct verdict fault;

    *connected = !may_use_copy || !load_copy(store, &fault);
    if (!*connected) {
        db_ok(db, &fault);
        log_error("%s Readers are answered from memory meanwhile.", fault.message);
        store_give_back(store, db);
        return true;
    }
    for (int64_t since = monotonic_ms(); db_is_unreachable(db) && monotonic_ms() - since < CONNECT_FOR_MS;
         db_start(db))
        g_usleep(CONNECT_PAUSE_US);
    if (may_use_copy && db_is_absent(db))
        log_error("the local copy in %s cannot stand in for the database. %s", copy_folder, fault.message);
    bool ok = load(store, db, true, why);
    db_disconnect(db); /* libpq keeps the buffers that a large list needed */
    store_give_back(store, db);
    return ok;
}

struct store *store_open(const struct store_options *options, struct verdict *why)
{
    struct store *store = g_new0(struct store, 1);
    g_autofree char *folder = g_build_filename(options->state_dir, "journal", NULL);
    bool connected;

    store->options = options;
    store->copy = copy_new(store);
    store->tally = tally_new(&options->rules.lockout);
    store->idle = g_ptr_array_new_with_free_func((GDestroyNotify)db_free);
    pthread_mutex_init(&store->lock, NULL);
    pthread_mutex_init(&store->publishing, NULL);
    store->journal = journal_open(folder, why);
    if (store->journal == NULL || !connect_and_load(store, &connected, why)) {
        store_close(store);
        return NULL;
    }
    char other[SITE_TEXT_SIZE];
    store->displaced = store_count_waiting(store, store->site, other) > 0;
    watcher_start(store, connected);
    shipper_start(store);
    rotator_start(store);

    /* Failed matches in the last run's journal count only once they are shipped. */
    struct verdict unshipped;
    g_autofree char *message = g_strdup_printf("twicd %s started on %s.", TWICD_VERSION, g_get_host_name());
    store_record(store, &(struct event){.kind = "node", .message = message}, NULL);
    if (connected)
        store_flush(store, INT64_MAX, &unshipped);
    return store;
}

bool store_reload(struct store *store, struct verdict *why)
{
    struct db *db = store_borrow(store);
    bool ok = load(store, db, false, why);

    store_give_back(store, db);
    return ok;
}

void store_begin_closing(struct store *store)
{
    store->pulse.stopping = true;
}

void store_close(struct store *store)
{
    struct verdict why;

    if (store == NULL)
        return;
    store_begin_closing(store);
    ticker_stop(&store->rotator.ticker);
    if (store->shipper.ticker.started) {
        store_record(store, &(struct event){.kind = "node", .message = "twicd stopped."}, NULL);
        if (!store_flush(store, CLOSING_FLUSH_MS, &why))
            log_warning("some events stay in the journal until the next start");
        shipper_stop(store);
        watcher_stop(store);
    }
    copy_free(store->copy);
    journal_close(store->journal);
    shared_unref(store->site);
    g_ptr_array_unref(store->idle);
    tally_free(store->tally);
    pthread_mutex_destroy(&store->lock);
    pthread_mutex_destroy(&store->publishing);
    OPENSSL_cleanse(&store->keys, sizeof store->keys);
    g_free(store);
}
