/* The versions of the master key, and the columns that are sealed under it. */
#pragma once

#include "store/change.h"

/* The last three members are about the newest version. */
struct key_state {
    unsigned in_use, newest;
    uint8_t check[SHA256_BYTES];
    time_t added; /* 0 for the first */
    bool resealed;
};

struct key_state master_key_state(const struct keys *keys, struct db *db);

void master_key_add(struct change *change, unsigned version);
/* From the commit on, secrets and the log's ends are sealed under it. */
void master_key_use(struct change *change, unsigned version);
void master_key_mark_resealed(struct change *change, unsigned version);

/* Zeroed, it is at the start. */
struct reseal_cursor {
    size_t column;
    int64_t owner;
    bool begun;
};

/* Seals some more under `version`, in a transaction of its own. False once there is no more, or on failure. A
 * value that does not open is left as it is. */
bool reseal_some(const struct keys *keys, struct db *db, unsigned version, struct reseal_cursor *cursor);

/* How many secrets are sealed under each version. */
void sealed_count(struct db *db, int64_t counts[KEY_VERSIONS_MAX + 1]);
