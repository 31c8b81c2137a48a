/* Lockout after a run of failed biometric matches (Part 3, 8 item 18).
 *
 * A match is counted from its event when that reaches the database, so the count holds across nodes and
 * restarts. Until then the node's own tally adds it on top. */
#pragma once

#include <time.h>

#include "card/fascn.h"

struct lockout_rule {
    unsigned failures;
    time_t duration;
};

struct failed_matches {
    card_id id;
    unsigned failures;
    time_t locked_until;
};

/* Returns true if this match starts a lockout. */
bool failed_matches_count(struct failed_matches *failed_matches, bool matched, time_t when,
                          const struct lockout_rule *rule);

/* The failed_matches that the database holds. Shared: see shared.h. */
struct failed_match_table {
    GHashTable *by_card;
    uint64_t counted; /* this node's events are included up to this sequence number */
};

struct failed_match_table *failed_match_table_new(void);
void failed_match_table_add(struct failed_match_table *table, const struct failed_matches *failed_matches);

/* Safe to share between threads. */
struct tally;

struct tally *tally_new(const struct lockout_rule *rule);
void tally_free(struct tally *tally);
void tally_add(struct tally *tally, uint64_t sequence, card_id id, bool matched, time_t when);
/* Drops the matches that `table` includes. */
void tally_settle(struct tally *tally, const struct failed_match_table *table);
/* The table's failed_matches and the tally's together. */
struct failed_matches tally_failed_matches(struct tally *tally, const struct failed_match_table *table,
                                           card_id id);
/* Every card that is locked out at `now`, as struct failed_matches. */
GArray *tally_lockouts(struct tally *tally, const struct failed_match_table *table, time_t now);
