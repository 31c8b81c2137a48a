#include "admin/alerts.h"

#include <pthread.h>
#include <string.h>

#include "http/tls.h"
#include "store/rotation.h"

/* Alerts are asked for every second, and this part of them reads every card. */
static const struct reliances *reliances_of(const struct site *site, time_t now)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static const struct reliances *kept;
    static uint8_t kept_stamp[UUID_BYTES];
    static civil_date kept_day;
    civil_date today = wall_clock_at(now, site->rules->time_zone).date;

    pthread_mutex_lock(&lock);
    if (kept_day != today || memcmp(kept_stamp, site->stamp, UUID_BYTES) != 0) {
        SITE_REPLACE(kept, reliances_find(site, today));
        memcpy(kept_stamp, site->stamp, UUID_BYTES);
        kept_day = today;
    }
    const struct reliances *reliances = shared_ref(kept);
    pthread_mutex_unlock(&lock);
    return reliances;
}

GArray *alerts_find(const struct admin_options *options, const struct site *site, time_t now)
{
    struct store *store = options->store;
    g_autoptr(GArray) lockouts = tally_lockouts(store_tally(store), site->failed_matches, now);
    struct verdict why;
    char waiting_for[SITE_TEXT_SIZE];
    struct node_state node = {
        .journal_error = journal_error(store_journal(store)),
        .copy_error = store_copy_error(store),
        .connected = store_is_connected(store),
        .cut_off = store_check_current(store, &why) ? NULL : why.message,
        .foreign = store_foreign(store),
        .offline = store_offline_ms(store) / 1000,
        .max_offline = store_options(store)->max_offline,
        .stalled = store_stalled_ms(store) / 1000,
        .tls_expires = options->identity != NULL ? tls_identity_expires(options->identity) : 0,
        .key_waited = rotation_waited(store),
        .key_behind = rotation_is_behind(store),
        .silent_after = options->silent_after,
        .lockouts = lockouts,
        .reliances = reliances_of(site, now),
        .waiting = store_count_waiting(store, site, waiting_for),
        .waiting_for = waiting_for,
        .journal_folder = journal_folder(store_journal(store)),
        .displaced = store_is_displaced(store, site),
    };
    GArray *alerts = health_check(site, &node, now);

    shared_unref(node.reliances);
    return alerts;
}
