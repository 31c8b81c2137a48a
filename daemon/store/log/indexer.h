/* Keeps the index of the log up, in the time that answers leave. */
#pragma once

#include "store/store.h"

/* Zeroed at first. */
struct indexer {
    int64_t checked_ms;
    uint64_t sequence; /* of the journal then */
};

/* Indexes one block, if one is ready. Gives the milliseconds to wait before the next call. */
int indexer_step(struct indexer *indexer, struct store *store, struct db *db);
