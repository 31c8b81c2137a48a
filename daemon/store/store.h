/* The node's hold on the site: PostgreSQL has the truth, a snapshot in memory gives the answers, and the
 * journal records them. Safe to share between threads. */
#pragma once

#include "store/db/db.h"
#include "store/journal/journal.h"
#include "store/keys.h"

/* Outlives the store. */
struct store_options {
    const char *conninfo, *state_dir, *master_key_file;
    struct rules rules;
    time_t max_offline;
    unsigned keep_months;
};

struct store;

/* Migrates, checks the master key, loads the site and starts to follow it. Without a database, it goes by the
 * local copy. */
struct store *store_open(const struct store_options *options, struct verdict *why);
/* Ships what the journal still has, if the database is there. Takes NULL. */
void store_close(struct store *store);
/* From now on, gives up quickly on a database that does not answer. */
void store_begin_closing(struct store *store);
bool store_is_closing(const struct store *store);

const struct store_options *store_options(const struct store *store);
const struct keys *store_keys(const struct store *store);
struct journal *store_journal(const struct store *store);
struct tally *store_tally(const struct store *store);

/* The newest snapshot. The caller lets go of it with shared_unref. */
const struct site *store_site(struct store *store);
/* Of a snapshot that the caller holds. Takes no lock. */
bool store_site_is_newest(const struct store *store, const struct site *held);

/* For how long the snapshot has not been known to be current: under a second while all is well. */
int64_t store_offline_ms(const struct store *store);
bool store_is_connected(const struct store *store);
/* False if the node has been cut off for too long to trust its snapshot. */
bool store_check_current(const struct store *store, struct verdict *why);

/* An errno if the local copy cannot be written, else 0. */
int store_copy_error(const struct store *store);

/* Why the database is not this node's any more, as after a restore of another site, or NULL. */
const char *store_foreign(const struct store *store);
/* Whether the node has no readers only because its database lacks the site that it served before. */
bool store_is_displaced(const struct store *store, const struct site *site);
/* How many files of the journal wait for another site than `site`. `other` gets the id of one such. */
unsigned store_count_waiting(const struct store *store, const struct site *site, char other[SITE_TEXT_SIZE]);

/* Writes an event to the journal. Gives its sequence number, or 0 with `why`, which may be NULL. */
uint64_t store_record(struct store *store, const struct event *event, struct verdict *why);
/* What an answer becomes when its event could not be written. Returns false. */
bool store_refuse_unrecorded(const struct store *store, struct verdict *why);
/* Events in the journal and not yet in the database. */
uint64_t store_backlog(const struct store *store);
/* For how long events have waited with none being shipped. */
int64_t store_stalled_ms(const struct store *store);
/* Waits until every event so far is in the database. Gives up if that makes no progress, or at the limit. */
bool store_flush(struct store *store, int64_t limit_ms, struct verdict *why);

/* A started connection, which may have failed already. Giving it back rolls back what is open. */
struct db *store_borrow(struct store *store);
void store_give_back(struct store *store, struct db *db);

/* After a restore: migrates, checks the key and loads the site again. */
bool store_reload(struct store *store, struct verdict *why);
