#include "admin/monitor.h"

#include "admin/alerts.h"
#include "admin/notify/announce.h"
#include "base/log.h"
#include "store/log/audit.h"
#include "store/log/indexer.h"
#include "store/tables/desks.h"
#include "store/tables/feed.h"
#include "store/tables/logins.h"
#include "store/ticker.h"

#define ALERTS_EVERY_MS 1000
#define SAVE_EVERY_MS 1000
#define RETENTION_EVERY_MS (60 * 60 * 1000)

struct monitor {
    const struct admin_options *options;
    struct logins *logins;
    struct ticker alerts, saving, retention;
    int64_t retention_due_ms;
    struct indexer indexer;
    GHashTable *told; /* the keys of the alerts that stand and were logged */
};

static void tell_alerts(void *context)
{
    struct monitor *monitor = context;
    const struct site *site = store_site(monitor->options->store);
    g_autoptr(GArray) alerts = alerts_find(monitor->options, site, time(NULL));
    GHashTable *standing = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    shared_unref(site);
    for (guint i = 0; i < alerts->len; i++) {
        const struct alert *alert = &g_array_index(alerts, struct alert, i);
        char *key = g_strconcat(alert->kind, " ", alert->subject, NULL);

        if (monitor->told == NULL || !g_hash_table_contains(monitor->told, key))
            log_message(alert->critical ? LOG_ERR : LOG_WARNING, "alert %s: %s", alert->kind, alert->message);
        g_hash_table_add(standing, key);
    }
    g_clear_pointer(&monitor->told, g_hash_table_unref);
    monitor->told = standing;
    ticker_sleep(&monitor->alerts, ALERTS_EVERY_MS);
}

static void save_logins(struct monitor *monitor)
{
    struct store *store = monitor->options->store;
    const struct site *site = store_site(store);
    g_autoptr(GArray) unsaved = logins_unsaved(monitor->logins, site->logins->all);

    shared_unref(site);
    if (unsaved->len == 0 || !store_is_connected(store))
        return;
    struct db *db = store_borrow(store);

    for (guint i = 0; i < unsaved->len; i++)
        login_save_use(db, &g_array_index(unsaved, struct login_use, i));
    store_give_back(store, db);
}

static void save(void *context)
{
    struct monitor *monitor = context;
    struct verdict again_soon;

    save_logins(monitor);
    if (store_is_connected(monitor->options->store))
        feed_review(monitor->options->store, &again_soon);
    announce_if_due(monitor->options);
    ticker_sleep(&monitor->saving, SAVE_EVERY_MS);
}

static void tend_log(void *context)
{
    struct monitor *monitor = context;
    struct store *store = monitor->options->store;
    struct db *db = store_borrow(store);
    struct verdict why;

    if (monotonic_ms() >= monitor->retention_due_ms) {
        monitor->retention_due_ms = monotonic_ms() + (int64_t)RETENTION_EVERY_MS;
        if (!audit_drop_old_months(store, db, time(NULL), &why) && !db_is_unreachable(db))
            log_warning("old events stay for now. %s", why.message);
        db_start(db);
        desks_drop_old(db, time(NULL));
    }
    int pause_ms = indexer_step(&monitor->indexer, store, db);

    store_give_back(store, db);
    ticker_sleep(&monitor->retention, pause_ms);
}

struct monitor *monitor_start(const struct admin_options *options, struct logins *logins)
{
    struct monitor *monitor = g_new0(struct monitor, 1);

    monitor->options = options;
    monitor->logins = logins;
    ticker_start(&monitor->alerts, "alerts", tell_alerts, monitor);
    ticker_start(&monitor->saving, "saving", save, monitor);
    ticker_start(&monitor->retention, "retention", tend_log, monitor);
    return monitor;
}

void monitor_stop(struct monitor *monitor)
{
    ticker_stop(&monitor->alerts);
    ticker_stop(&monitor->saving);
    ticker_stop(&monitor->retention);
    save_logins(monitor);
    g_clear_pointer(&monitor->told, g_hash_table_unref);
    g_free(monitor);
}
