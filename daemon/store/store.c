#include "store/store.h"

#include <openssl/crypto.h>
#include <string.h>

#include "base/log.h"
#include "store/db/migrate.h"
#include "store/internal.h"
#include "store/log/chain.h"
#include "store/tables/nodes.h"

#define CONNECT_FOR_MS 10000 /* PostgreSQL may be starting too */
#define CONNECT_PAUSE_US 250000
#define FLUSH_PAUSE_US 1000
#define FLUSH_TRIES 4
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
    if (claimed && memcmp(check, store->keys.check, sizeof check) != 0)
        return refuse(
            why, REASON_WRONG_KEY,
            "The master key %s is not this site's. Copy the right one from another node or from your backup.",
            path);
    if (!claimed) {
        db_run(db, "UPDATE site SET key_check = $1", db_bytes(store->keys.check, sizeof check));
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

static bool connect_and_load(struct store *store, struct verdict *why)
{
    struct db *db = store_borrow(store);

    for (int64_t since = monotonic_ms(); db_is_unreachable(db) && monotonic_ms() - since < CONNECT_FOR_MS;
         db_start(db))
        g_usleep(CONNECT_PAUSE_US);
    bool ok = load(store, db, true, why);
    db_disconnect(db); /* libpq keeps the buffers that a large list needed */
    store_give_back(store, db);
    return ok;
}

struct store *store_open(const struct store_options *options, struct verdict *why)
{
    struct store *store = g_new0(struct store, 1);
    g_autofree char *folder = g_build_filename(options->state_dir, "journal", NULL);

    store->options = options;
    store->tally = tally_new(&options->rules.lockout);
    store->idle = g_ptr_array_new_with_free_func((GDestroyNotify)db_free);
    pthread_mutex_init(&store->lock, NULL);
    pthread_mutex_init(&store->publishing, NULL);
    store->journal = journal_open(folder, why);
    if (store->journal == NULL || !connect_and_load(store, why)) {
        store_close(store);
        return NULL;
    }
    char other[SITE_TEXT_SIZE];
    store->displaced = store_count_waiting(store, store->site, other) > 0;
    watcher_start(store);
    shipper_start(store);

    /* Failed matches in the last run's journal count only once they are shipped. */
    struct verdict unshipped;
    g_autofree char *message = g_strdup_printf("twicd %s started on %s.", TWICD_VERSION, g_get_host_name());
    store_record(store, &(struct event){.kind = "node", .message = message}, NULL);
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
    if (store->shipper.ticker.started) {
        store_record(store, &(struct event){.kind = "node", .message = "twicd stopped."}, NULL);
        if (!store_flush(store, CLOSING_FLUSH_MS, &why))
            log_warning("some events stay in the journal until the next start");
        shipper_stop(store);
        watcher_stop(store);
    }
    journal_close(store->journal);
    shared_unref(store->site);
    g_ptr_array_unref(store->idle);
    tally_free(store->tally);
    pthread_mutex_destroy(&store->lock);
    pthread_mutex_destroy(&store->publishing);
    OPENSSL_cleanse(&store->keys, sizeof store->keys);
    g_free(store);
}

const struct store_options *store_options(const struct store *store)
{
    return store->options;
}

const struct keys *store_keys(const struct store *store)
{
    return &store->keys;
}

struct journal *store_journal(const struct store *store)
{
    return store->journal;
}

struct tally *store_tally(const struct store *store)
{
    return store->tally;
}

const struct site *store_site(struct store *store)
{
    pthread_mutex_lock(&store->lock);
    const struct site *site = shared_ref(store->site);
    pthread_mutex_unlock(&store->lock);
    return site;
}

void store_site_renew(struct store *store, const struct site **held)
{
    if (*held != store->site)
        SITE_REPLACE(*held, store_site(store));
}

static char *site_id(const struct site *site, char out[SITE_TEXT_SIZE])
{
    return hex_encode(span_of(site->id, UUID_BYTES), out);
}

void store_site_id(struct store *store, char out[SITE_TEXT_SIZE])
{
    const struct site *site = store_site(store);

    site_id(site, out);
    shared_unref(site);
}

void store_publish(struct store *store, const struct site *site)
{
    char id[SITE_TEXT_SIZE];

    /* Until there is a reader there is no answer to record, and a restore may yet bring the real site. */
    if (site->perimeter->readers->len > 0)
        journal_bind(store->journal, site_id(site, id));
    pthread_mutex_lock(&store->lock);
    const struct site *old = atomic_exchange(&store->site, site);
    pthread_mutex_unlock(&store->lock);
    shared_unref(old);
}

int64_t store_offline_ms(const struct store *store)
{
    return monotonic_ms() - store->watcher.current_ms;
}

bool store_is_connected(const struct store *store)
{
    return store->watcher.connected && monotonic_ms() - store->pulse.heard_ms <= DB_SILENCE_MS;
}

bool store_check_current(const struct store *store, struct verdict *why)
{
    int64_t offline_ms = store_offline_ms(store);
    char text[DURATION_TEXT_SIZE];

    return offline_ms <= store->options->max_offline * 1000
        || refuse(why, REASON_UNAVAILABLE,
                  "This node has been cut off from the database for %s, too long to go by what it knows. "
                  "Bring PostgreSQL back.",
                  duration_format(offline_ms / 1000, text));
}

const char *store_foreign(const struct store *store)
{
    return store->foreign;
}

bool store_is_displaced(const struct store *store, const struct site *site)
{
    return site->perimeter->readers->len == 0
        && (store->foreign != NULL || (store->displaced && journal_site(store->journal) == NULL));
}

unsigned store_count_waiting(const struct store *store, const struct site *site, char other[SITE_TEXT_SIZE])
{
    char id[SITE_TEXT_SIZE];

    return journal_count_foreign(store->journal, site_id(site, id), other);
}

uint64_t store_record(struct store *store, const struct event *event, struct verdict *why)
{
    uint64_t sequence = journal_append(store->journal, event);

    if (sequence == 0 && why != NULL)
        refuse(why, REASON_UNAVAILABLE,
               "The answer cannot be recorded (%s). Free some space on the node's disk.",
               g_strerror(journal_error(store->journal)));
    /* Other nodes count a failed match only once it is in the database. */
    if (sequence != 0 && event->match != NULL)
        ticker_wake(&store->shipper.ticker);
    return sequence;
}

uint64_t store_backlog(const struct store *store)
{
    uint64_t shipped = store->shipper.shipped;

    return journal_last(store->journal) - shipped;
}

int64_t store_stalled_ms(const struct store *store)
{
    return monotonic_ms() - store->shipper.progress_ms;
}

bool store_flush(struct store *store, int64_t limit_ms, struct verdict *why)
{
    uint64_t target = journal_last(store->journal);
    int64_t since = monotonic_ms();
    unsigned failures = store->shipper.failures;

    ticker_wake(&store->shipper.ticker);
    for (; store->shipper.shipped < target; g_usleep(FLUSH_PAUSE_US)) {
        int64_t now = monotonic_ms(), progress = store->shipper.progress_ms;
        int64_t allowed = store_is_connected(store) ? 6 * DB_SILENCE_MS : DB_SILENCE_MS / 5;

        if (now - since > limit_ms || now - MAX(since, progress) > allowed
            || store->shipper.failures - failures >= FLUSH_TRIES)
            return refuse(
                why, REASON_UNAVAILABLE,
                "The newest events have not reached the database. They are safe in this node's journal. "
                "Check PostgreSQL and try again.");
    }
    return true;
}

struct db *store_borrow(struct store *store)
{
    pthread_mutex_lock(&store->lock);
    struct db *db = store->idle->len > 0 ? g_ptr_array_steal_index(store->idle, store->idle->len - 1) : NULL;
    pthread_mutex_unlock(&store->lock);
    if (db == NULL)
        db = db_new(store->options->conninfo, &store->pulse);
    db_start(db);
    return db;
}

void store_give_back(struct store *store, struct db *db)
{
    db_roll_back(db);
    pthread_mutex_lock(&store->lock);
    g_ptr_array_add(store->idle, db);
    pthread_mutex_unlock(&store->lock);
}
