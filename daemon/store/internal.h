/* What the files of this folder share, and no other needs. */
#pragma once

#include "store/change.h"
#include "store/copy/copy.h"
#include "store/journal/reader.h"
#include "store/ticker.h"

struct watcher {
    struct ticker ticker;
    struct db *db;
    unsigned listening_on; /* db_connection_count */
    int64_t heard_ms;      /* when PART_HEARD was loaded */
    int64_t touched_ms;    /* copy_touch */
    atomic_bool connected;
    _Atomic int64_t current_ms; /* when the snapshot was last known to be current */
};

struct shipper {
    struct ticker ticker;
    struct db *db;
    struct journal_cursor cursor;
    struct batch batch;
    unsigned shipped_to, shipped_in_history; /* db_connection_count and store.history */
    int64_t trimmed_ms, announced_ms;
    uint64_t stored; /* of this node's sequence, as the database confirmed since the last rewind */
    bool failing;
    atomic_uint failures;
    _Atomic uint64_t shipped; /* of this node's sequence */
    _Atomic int64_t progress_ms;
};

struct rotator {
    struct ticker ticker;
    bool failing;               /* to read the key file */
    atomic_uint behind;         /* ticks in a row in which the site lacked the file's newest version */
    atomic_uint most_in_use;    /* the newest version that was seen in use, since `key rotate` */
    _Atomic int64_t waiting_ms; /* since when the site's newest version has waited for a node, or 0 */
};

struct store {
    const struct store_options *options;
    struct keys keys;
    struct journal *journal;
    struct copy *copy;
    struct tally *tally;
    struct db_pulse pulse;

    pthread_mutex_t lock; /* of `idle`, and of taking a reference to `site` */
    GPtrArray *idle;
    const struct site *_Atomic site;

    pthread_mutex_t publishing;  /* held from reading or committing a revision until it is `site` */
    atomic_uint history;         /* goes up when the database turns out not to continue the snapshot */
    atomic_bool went_back;       /* and it is the same site: changes were lost, which someone must hear of */
    const char *_Atomic foreign; /* why the database is not this node's any more, or NULL */
    bool displaced;              /* it started with the journal of another site */

    _Atomic time_t reviewed; /* by feed_review */
    atomic_uint reviewed_history;

    struct watcher watcher;
    struct shipper shipper;
    struct rotator rotator;
};

/* With `publishing` held. Takes over the reference. */
void store_publish(struct store *store, const struct site *site);
/* Likewise: publishes the snapshot that `db` shows, and has the local copy follow. */
bool store_catch_up(struct store *store, struct db *db, unsigned more);

/* Of the first version, by which a site knows its master key. */
const uint8_t *store_key_check(const struct store *store);
/* Of the newest snapshot. */
void store_site_id(struct store *store, char out[SITE_TEXT_SIZE]);

void watcher_start(struct store *store, bool connected);
void watcher_stop(struct store *store);
/* Publishes the database's present revision. */
bool watcher_refresh(struct store *store, struct db *db);

void rotator_start(struct store *store);

void shipper_start(struct store *store);
void shipper_stop(struct store *store);

/* One snapshot on its way from the database, inside a transaction. Failures go to `db`. */
struct load {
    struct store *store;
    struct db *db;
    const struct site *previous; /* NULL if everything must be loaded */
    struct site *site;
    const struct offered_list *offered; /* or NULL */
};

/* The snapshot that `db` shows, sharing what it can with `previous`. NULL on failure. */
const struct site *load_site(struct store *store, struct db *db, const struct site *previous, unsigned more,
                             const struct offered_list *offered);

void load_site_name(struct load *load);
void load_perimeter(struct load *load);
void load_employers(struct load *load);
void load_heard(struct load *load);
void load_nodes(struct load *load);
void load_cards(struct load *load);
void load_certificates(struct load *load);
void load_lists(struct load *load);
void load_marsec(struct load *load);
void load_failed_matches(struct load *load);
void load_sources(struct load *load);
void load_alerts(struct load *load);
void load_accounts(struct load *load);
void load_logins(struct load *load);
void load_receivers(struct load *load);

/* Counts an event's match toward a lockout. */
void failed_matches_apply(struct change *change, const struct event *event);
