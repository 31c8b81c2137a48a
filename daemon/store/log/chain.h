/* The events table as a chain: each row carries a keyed hash of itself and the row before. */
#pragma once

#include "store/db/db.h"
#include "store/keys.h"
#include "store/log/event.h"

/* Logged where the ends were found altered, before they are sealed again. It fails verification for good. */
#define KIND_LOG_FAULT "log_fault"

/* SQL. A longer pause between two writes may be the database's clock jumping ahead. */
#define CLOCK_LEAP "interval '7 days'"

struct chain_end {
    int64_t position;
    uint8_t link[SHA256_BYTES];
};

struct chain {
    struct db *db;
    const struct keys *keys;
    EVP_MAC_CTX *hmac;              /* for links, always under the first version of the master key */
    unsigned key_version;           /* for the seal of the ends, which vouches for every link */
    struct chain_end dropped, last; /* the last event that retention dropped, and the newest */
    civil_date month;
    bool sealed; /* the ends are as a holder of the key left them */

    bool copying;
    GHashTable *heard;
    int64_t heard_us;
};

/* Writes the ends of an empty chain, for a new site. */
void chain_create(struct db *db, const struct keys *keys);

/* Reads the ends. Pair it with chain_free. */
void chain_read(struct chain *chain, struct db *db, const struct keys *keys);
void chain_free(struct chain *chain);

/* In a transaction: locks the chain, which comes after the site in the order of locks. No other statement may
 * run between the first chain_append and chain_close. Failures go to `db`. */
void chain_open(struct chain *chain, struct db *db, const struct keys *keys, const char *node);
/* `sequence` is 0 for an event that was in no journal. */
void chain_append(struct chain *chain, const char *node, uint64_t sequence, struct span record);
void chain_append_event(struct chain *chain, const char *node, const struct event *event);
void chain_close(struct chain *chain);

struct chain_place {
    int64_t position;
    civil_date month;
    const char *node;
    uint64_t sequence;
};

bool chain_link(const struct chain *chain, const uint8_t previous[SHA256_BYTES],
                const struct chain_place *place, struct span record, uint8_t link[SHA256_BYTES]);
