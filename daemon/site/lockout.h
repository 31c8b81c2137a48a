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

struct strikes {
    card_id id;
    unsigned failures;
    time_t locked_until;
};

/* Returns true if this match starts a lockout. */
bool strikes_count(struct strikes *strikes, bool matched, time_t when, const struct lockout_rule *rule);

/* The strikes that the database holds. A part: see part.h. */
struct strike_table {
    GHashTable *by_card;
    uint64_t counted; /* this node's events are included up to this sequence number */
};

struct strike_table *strike_table_new(void);
void strike_table_add(struct strike_table *table, const struct strikes *strikes);

/* Safe to share between threads. */
struct tally;

struct tally *tally_new(const struct lockout_rule *rule);
void tally_free(struct tally *tally);
void tally_add(struct tally *tally, uint64_t sequence, card_id id, bool matched, time_t when);
/* Drops the matches that `table` includes. */
void tally_settle(struct tally *tally, const struct strike_table *table);
/* The table's strikes and the tally's together. */
struct strikes tally_strikes(struct tally *tally, const struct strike_table *table, card_id id);
/* Every card that is locked out at `now`, as struct strikes. */
GArray *tally_lockouts(struct tally *tally, const struct strike_table *table, time_t now);
