#include "rpc/key_queue.h"

#include <string.h>

#define WAITING_MAX 128

struct key_queue {
    struct store *store;
    struct counters *counters;
    struct event_group events;
    size_t count;
    struct waiting {
        struct http_request *request;
        uint8_t key[TPK_BYTES];
    } waiting[WAITING_MAX];
};

struct key_queue *key_queue_new(struct store *store, struct counters *counters)
{
    struct key_queue *queue = g_new0(struct key_queue, 1);

    queue->store = store;
    queue->counters = counters;
    event_group_init(&queue->events);
    return queue;
}

void key_queue_free(struct key_queue *queue)
{
    event_group_free(&queue->events);
    g_free(queue);
}

/* `key` is NULL where the event was not written. */
static void reply(const struct key_queue *queue, struct http_request *request, const uint8_t *key)
{
    const struct rpc rpc = {.request = request};
    struct verdict why;

    queue->counters->answers[QUESTION_KEY_LOOKUP][key != NULL ? REASON_OK : REASON_UNAVAILABLE]++;
    if (key != NULL) {
        rpc_return_key(&rpc, key);
    } else {
        store_refuse_unrecorded(queue->store, &why);
        rpc_refuse(&rpc, &why);
    }
}

void key_queue_add(struct key_queue *queue, const struct rpc *rpc, const struct event *event,
                   const uint8_t key[TPK_BYTES])
{
    if (queue->count == WAITING_MAX)
        key_queue_settle(queue);
    if (!event_group_add(&queue->events, event)) {
        reply(queue, rpc->request, NULL);
        return;
    }
    queue->waiting[queue->count].request = rpc->request;
    memcpy(queue->waiting[queue->count++].key, key, TPK_BYTES);
    http_defer(rpc->request);
}

void key_queue_settle(struct key_queue *queue)
{
    if (queue->count == 0)
        return;
    size_t written = journal_append_group(store_journal(queue->store), &queue->events);

    for (size_t i = 0; i < queue->count; i++)
        reply(queue, queue->waiting[i].request, i < written ? queue->waiting[i].key : NULL);
    explicit_bzero(queue->waiting, queue->count * sizeof *queue->waiting);
    queue->count = 0;
}
