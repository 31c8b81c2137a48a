/* The change feed. An entry is stored in the transaction that causes it, so none is missed or repeated. */
#pragma once

#include "store/change.h"

#define FEED_KEPT_DAYS 90
#define FEED_KEPT_LEAST 10000 /* so that a clock that leaps ahead does not empty it */

/* The end of an entry. Position 0 is the start of the feed. */
struct feed_place {
    int64_t position;
    uint32_t stamp;
};

struct feed_row {
    struct feed_place place;
    time_t time;
    const char *id, *fascn, *name, *badge, *reason;
};

/* For change_commit: stores what the change does to the standing of cards. */
void feed_follow(struct change *change);
/* Stores what time, or a new setting, has done. It is quick unless that is due. */
bool feed_review(struct store *store, struct verdict *why);

struct feed_place feed_end(struct db *db);
/* Whether the feed has had that entry, and still has all that follow it. */
bool feed_continues(struct db *db, struct feed_place place);

struct rows feed_select(struct db *db, int64_t after, int64_t limit);
/* `out` points into the row. */
void feed_row_read(struct rows *row, struct feed_row *out);
