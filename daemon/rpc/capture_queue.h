/* Brings what readers saw of cards (capture.h) to PostgreSQL in batches, so that a rush of cards that
 * were never seen before does not queue behind the database. Loop thread only. */
#pragma once

#include <uv.h>

#include "rpc/methods/presentation.h"
#include "store/store.h"

struct capture_queue;

struct capture_queue *capture_queue_new(uv_loop_t *loop, struct store *store);
/* Finishes the batch under way and drops the rest: those cards will come again. */
void capture_queue_close(struct capture_queue *queue);

/* Takes over what `presentation` holds if there is something to keep from it. Calls `proceed` once: when
 * that is stored, so that the next answer knows it, or sooner if the database is slow or many are waiting. */
void capture_queue_offer(struct capture_queue *queue, const struct site *site, const char *reader,
                         struct presentation *presentation, void (*proceed)(void *context), void *context);
