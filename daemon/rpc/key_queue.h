/* The keys that are granted in one turn of the loop. They wait for the next, so that their events take one
 * write of the journal and not one each. */
#pragma once

#include "rpc/rpc.h"

struct key_queue *key_queue_new(struct store *store, struct counters *counters);
void key_queue_free(struct key_queue *queue);

/* Takes over the call's reply. */
void key_queue_add(struct key_queue *queue, const struct rpc *rpc, const struct event *event,
                   const uint8_t key[TPK_BYTES]);
/* Writes the events, and then replies: with the key only where its event was written. */
void key_queue_settle(struct key_queue *queue);
