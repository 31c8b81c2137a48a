/* Brings what the gates have to teach (learning.h) to PostgreSQL in batches, so that a rush of cards that
 * were never seen before does not queue behind the database. Loop thread only. */
#pragma once

#include <uv.h>

#include "reader/presentation.h"
#include "store/store.h"

struct learner;

struct learner *learner_new(uv_loop_t *loop, struct store *store);
/* Finishes the batch under way and drops the rest: those cards will come again. */
void learner_close(struct learner *learner);

/* Takes over what `presentation` holds if there is something to learn from it. Calls `proceed` once: when
 * that is stored, so that the next answer knows it, or sooner if the database is slow or many are waiting. */
void learner_offer(struct learner *learner, const struct site *site, const char *reader,
                   struct presentation *presentation, void (*proceed)(void *context), void *context);
