/* The enrollment desks, and the card that each offers. They are in the database only so that every node sees
 * them, and take no revision. */
#pragma once

#include "store/store.h"

#define DESK_OFFER_SECONDS (2 * MINUTE)
#define DESK_SILENT_SECONDS 30
#define DESKS_MAX 100

struct desk_row {
    const char *name, *trouble;
    int64_t offer_id;
    struct blob offer; /* empty if there is none */
};

/* False if there are too many. `trouble` may be NULL. */
bool desk_save(struct db *db, const char *name, const char *trouble, time_t now);
/* Takes the place of the desk's last offer. */
void desk_save_offer(struct store *store, struct db *db, const char *name, struct span offer, time_t now);
void desk_end_offer(struct db *db, const char *name, int64_t id);
/* Forgets the offers that have run out, and the desks that are silent and have none. */
void desks_drop_old(struct db *db, time_t now);

/* Every desk, or the one of that name. */
struct rows desks_select(struct db *db, const char *name);
/* The caller frees the offer. */
struct desk_row desk_row_read(struct store *store, struct rows *row);
