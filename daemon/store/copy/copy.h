/* A sealed copy of the site in state_dir, from which a node can start while the database is down.
 *
 * It is a tape of what the loaders read: one whole load, then each load that led from a snapshot to the next.
 * So it holds whatever they do, and the same code reads it. It has every snapshot that was published, or it
 * is deleted. */
#pragma once

#include "store/store.h"

struct copy;
struct offered_list;

struct copy *copy_new(struct store *store);
void copy_free(struct copy *copy);

/* As load_site, and adds to the tape what leads from `previous` to the result. */
const struct site *load_taped(struct store *store, struct db *db, const struct site *previous, unsigned more,
                              const struct offered_list *offered, struct tape *tape);

/* The next three need store.publishing held. */

/* `tape` leads from `previous` to `site`, which was just published. On the disk when this returns. */
void copy_follow(struct copy *copy, const struct site *previous, const struct site *site, struct tape *tape);
/* Whether it is missing, has grown long, or is sealed under a version of the key that was replaced. */
bool copy_is_due(struct copy *copy);
/* Loads the whole site, as load_site does, and makes that the copy. */
const struct site *copy_renew(struct copy *copy, struct db *db);

/* Notes how old the copy is. Call it every few seconds. */
void copy_touch(struct copy *copy);
/* An errno if there is no copy because it could not be written, else 0. */
int copy_error(const struct copy *copy);

/* The site as the copy has it, or NULL. `offline` is for how long that has not been known to be current. */
const struct site *copy_load(struct copy *copy, time_t *offline, struct verdict *why);
