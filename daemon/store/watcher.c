/* Keeps the snapshot current. NOTIFY only shortens the wait: notifications get lost, so it also polls. */
#include <string.h>

#include "base/log.h"
#include "store/internal.h"
#include "store/tables/alerts.h"

#define POLL_MS 250
#define HEARD_EVERY_MS 2000
#define TOUCH_EVERY_MS 1000
#define LOAD_PATIENCE_MS 60000

/* Lets go of `publishing`, which the caller took. */
static bool refresh(struct store *store, struct db *db, unsigned more)
{
    int64_t started_ms = monotonic_ms();

    db_run(db, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    if (store->site == NULL) {
        const struct site *site = copy_renew(store->copy, db);

        if (site != NULL)
            store_publish(store, site);
    } else if (store_catch_up(store, db, more) && copy_is_due(store->copy)) {
        db_be_patient(db, LOAD_PATIENCE_MS);
        shared_unref(copy_renew(store->copy, db));
    }
    if (db_ok(db, NULL))
        store->watcher.current_ms = started_ms;
    pthread_mutex_unlock(&store->publishing);
    db_run(db, "COMMIT");
    return db_ok(db, NULL);
}

bool watcher_refresh(struct store *store, struct db *db)
{
    pthread_mutex_lock(&store->publishing);
    return refresh(store, db, 0);
}

static bool is_behind(struct store *store, struct db *db)
{
    int64_t asked_ms = monotonic_ms();
    g_auto(rows_t) row = db_query(db, "SELECT stamp FROM site JOIN revisions USING (revision)");
    const struct site *site = store_site(store);
    bool current = rows_next(&row) && span_equal(row_bytes(&row), span_of(site->stamp, UUID_BYTES));

    shared_unref(site);
    if (current)
        store->watcher.current_ms = asked_ms;
    return !current;
}

static void report_going_back(struct store *store, struct db *db)
{
    static const char message[] =
        "The database went back to an earlier state, as after a failover to a standby that was "
        "behind. Make the last changes again, such as suspensions and list imports.";
    struct change change;
    struct verdict why;

    change_begin(&change, store, db, NULL);
    alert_raise(&change, ALERT_DATABASE_WENT_BACK, message);
    change_record(&change, &(struct event){.kind = "alert", .message = message});
    if (change_commit(&change, &why))
        store->went_back = false;
    change_free(&change);
}

static void follow(struct store *store, struct watcher *watcher)
{
    struct db *db = watcher->db;

    if (db_start(db) && watcher->listening_on != db_connection_count(db))
        db_run(db, "LISTEN twicd");
    watcher->listening_on = db_connection_count(db);

    bool behind = is_behind(store, db);
    bool due = behind || monotonic_ms() - watcher->heard_ms >= HEARD_EVERY_MS;

    /* It never waits for a commit: its polls are what tells that a slow one is no hang. */
    if (db_ok(db, NULL) && due && pthread_mutex_trylock(&store->publishing) == 0) {
        db_be_patient(db, behind ? LOAD_PATIENCE_MS : 0);
        refresh(store, db, PART_HEARD);
        watcher->heard_ms = monotonic_ms();
    }
    if (db_ok(db, NULL) && store->went_back)
        report_going_back(store, db);
}

static void tick(void *context)
{
    struct store *store = context;
    struct watcher *watcher = &store->watcher;
    struct verdict why;

    follow(store, watcher);
    bool connected = db_ok(watcher->db, &why);

    if (monotonic_ms() - watcher->touched_ms >= TOUCH_EVERY_MS) {
        copy_touch(store->copy);
        watcher->touched_ms = monotonic_ms();
    }
    if (connected && !watcher->connected)
        log_info("the database is back");
    if (!connected && watcher->connected && !store->pulse.stopping) {
        log_error("%s Readers are answered from memory meanwhile.", why.message);
        store->pulse.era += db_is_unreachable(watcher->db);
    }
    watcher->connected = connected;
    if (!connected)
        db_roll_back(watcher->db);
    if (connected)
        db_wait(watcher->db, watcher->ticker.wake_fd, POLL_MS);
    else
        ticker_sleep(&watcher->ticker, POLL_MS);
}

void watcher_start(struct store *store, bool connected)
{
    store->watcher.db = db_new(store->options->conninfo, &store->pulse);
    store->watcher.connected = connected;
    store->pulse.heard_ms = monotonic_ms();
    ticker_start(&store->watcher.ticker, "watcher", tick, store);
}

void watcher_stop(struct store *store)
{
    ticker_stop(&store->watcher.ticker);
    copy_touch(store->copy);
    db_free(store->watcher.db);
}
