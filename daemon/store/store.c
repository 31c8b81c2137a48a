#include "store/store.h"

#include "store/internal.h"

#define FLUSH_PAUSE_US 1000
#define FLUSH_TRIES 4

const struct store_options *store_options(const struct store *store)
{
    return store->options;
}

const struct keys *store_keys(const struct store *store)
{
    return &store->keys;
}

const uint8_t *store_key_check(const struct store *store)
{
    return keys_version(&store->keys, 1)->check;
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

bool store_site_is_newest(const struct store *store, const struct site *held)
{
    return held == store->site;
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

bool store_catch_up(struct store *store, struct db *db, unsigned more)
{
    g_autoptr(tape_t) tape = tape_new();
    const struct site *previous = store_site(store);
    const struct site *site = load_taped(store, db, previous, more, NULL, tape);

    if (site != NULL) {
        store_publish(store, site);
        copy_follow(store->copy, previous, site, tape);
    }
    shared_unref(previous);
    return site != NULL;
}

bool store_is_closing(const struct store *store)
{
    return store->pulse.stopping;
}

int store_copy_error(const struct store *store)
{
    return copy_error(store->copy);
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

bool store_refuse_unrecorded(const struct store *store, struct verdict *why)
{
    return refuse(why, REASON_UNAVAILABLE,
                  "The answer cannot be recorded (%s). Free some space on the node's disk.",
                  g_strerror(journal_error(store->journal)));
}

uint64_t store_record(struct store *store, const struct event *event, struct verdict *why)
{
    uint64_t sequence = journal_append(store->journal, event);

    if (sequence == 0 && why != NULL)
        store_refuse_unrecorded(store, why);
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
