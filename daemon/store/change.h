/* The one way to write: a transaction that holds the site's lock, takes the next revision and carries its own
 * events. Failures go to `db` and come out of change_commit. */
#pragma once

#include "store/store.h"

/* A list that is being imported, so that it is neither parsed again nor read back. */
struct offered_list {
    const struct list *list; /* or NULL */
    struct span file;        /* empty if it is the one in force */
};

struct change {
    struct store *store;
    struct db *db;
    const char *actor; /* NULL for the daemon itself */
    time_t now;
    int64_t revision;
    /* The site as it is under the lock, before this change. If change_begin failed, the last one known. */
    const struct site *before;
    /* With this change, once change_preview or change_commit has made it. */
    const struct site *after;
    struct offered_list offered;
    bool reviews_cards; /* has the feed judge every card, whatever the change touches */

    unsigned parts, parts_unloaded;
    GPtrArray *records;
    struct tape *tape; /* leads from `before` to `after` */
};

/* `db` is started and has no transaction open. Always pair it with change_free. */
bool change_begin(struct change *change, struct store *store, struct db *db, const char *actor);

/* Says which parts of the snapshot the change's statements bear on. */
void change_touch(struct change *change, unsigned parts);
/* Fills in the actor. */
void change_record(struct change *change, const struct event *event);

/* The site as it will be if the change is committed. NULL on failure. */
const struct site *change_preview(struct change *change);

/* When this returns true, the change is in PostgreSQL and in this node's snapshot. */
bool change_commit(struct change *change, struct verdict *why);
/* What was not committed is rolled back with the connection's next db_start or db_roll_back. */
void change_free(struct change *change);
