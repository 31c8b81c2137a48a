#include "admin/alerts.h"

#include "http/tls.h"

GArray *alerts_find(const struct admin_options *options, const struct site *site, time_t now)
{
    struct store *store = options->store;
    g_autoptr(GArray) lockouts = tally_lockouts(store_tally(store), site->failed_matches, now);
    struct verdict why;
    struct node_state node = {
        .journal_error = journal_error(store_journal(store)),
        .connected = store_is_connected(store),
        .cut_off = store_check_current(store, &why) ? NULL : why.message,
        .offline = store_offline_ms(store) / 1000,
        .max_offline = store_options(store)->max_offline,
        .stalled = store_stalled_ms(store) / 1000,
        .tls_expires = options->identity != NULL ? tls_identity_expires(options->identity) : 0,
        .silent_after = options->silent_after,
        .lockouts = lockouts,
    };

    return health_check(site, &node, now);
}
