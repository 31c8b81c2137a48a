#include "rpc/capture_queue.h"

#include "base/log.h"
#include "http/thread_pool.h"
#include "rpc/capture.h"
#include "store/tables/cards.h"

#define PENDING_MAX 4096
#define PENDING_MAX_TO_WAIT 4
#define WAIT_MS 500
#define BATCH_MAX 100
#define PAUSE_US 100000 /* after a full batch: answers come first */

struct pending {
    card_id id;
    char reader[LABEL_MAX + 1];
    struct presentation presentation;
    void (*proceed)(void *context); /* NULL once it has been called; the thread does not touch it */
    void *context;
};

struct capture_queue {
    struct store *store;
    struct thread_pool *thread;
    uv_timer_t deadline;
    GHashTable *by_id; /* owns every struct pending */
    GQueue waiting;
    GPtrArray *batch; /* with the thread, or empty */
    bool closing;
};

static void let_proceed(void *id, void *value, void *unused)
{
    struct pending *pending = value;
    void (*proceed)(void *) = pending->proceed;

    (void)id;
    (void)unused;
    pending->proceed = NULL;
    if (proceed != NULL)
        proceed(pending->context);
}

static void pending_free(void *pointer)
{
    struct pending *pending = pointer;

    presentation_free(&pending->presentation);
    g_free(pending);
}

static void store_batch(void *pointer)
{
    struct capture_queue *queue = pointer;
    struct db *db = store_borrow(queue->store);
    g_autoptr(GPtrArray) cards = g_ptr_array_new_with_free_func((GDestroyNotify)card_unref);
    struct change change;
    struct verdict why;

    change_begin(&change, queue->store, db, NULL);
    for (guint i = 0; i < queue->batch->len; i++) {
        const struct pending *pending = queue->batch->pdata[i];
        struct card *card = capture_store(&change, pending->reader, &pending->presentation);

        if (card != NULL)
            g_ptr_array_add(cards, card);
    }
    cards_save(&change, cards);
    if (change.parts != 0 && !change_commit(&change, &why))
        log_warning("cannot keep what the readers saw of %u cards. %s", queue->batch->len, why.message);
    change_free(&change);
    store_give_back(queue->store, db);
    if (queue->batch->len == BATCH_MAX)
        g_usleep(PAUSE_US);
}

static void capture_queue_free(uv_handle_t *deadline)
{
    struct capture_queue *queue = deadline->data;

    g_queue_clear(&queue->waiting);
    g_ptr_array_unref(queue->batch);
    g_hash_table_unref(queue->by_id);
    g_free(queue);
}

static void batch_stored(void *pointer);

static void go_on(struct capture_queue *queue)
{
    if (queue->batch->len > 0)
        return;
    if (queue->closing) {
        thread_pool_close(queue->thread);
        uv_close((uv_handle_t *)&queue->deadline, capture_queue_free);
        return;
    }
    while (queue->batch->len < BATCH_MAX && !g_queue_is_empty(&queue->waiting))
        g_ptr_array_add(queue->batch, g_queue_pop_head(&queue->waiting));
    if (queue->batch->len > 0)
        thread_pool_submit(queue->thread, store_batch, batch_stored, queue);
    else
        uv_timer_stop(&queue->deadline);
}

static void batch_stored(void *pointer)
{
    struct capture_queue *queue = pointer;

    for (guint i = 0; i < queue->batch->len; i++) {
        struct pending *pending = queue->batch->pdata[i];

        let_proceed(NULL, pending, NULL);
        g_hash_table_remove(queue->by_id, &pending->id);
    }
    g_ptr_array_set_size(queue->batch, 0);
    go_on(queue);
}

static void database_is_slow(uv_timer_t *deadline)
{
    g_hash_table_foreach(((struct capture_queue *)deadline->data)->by_id, let_proceed, NULL);
}

struct capture_queue *capture_queue_new(uv_loop_t *loop, struct store *store)
{
    struct capture_queue *queue = g_new0(struct capture_queue, 1);

    queue->store = store;
    queue->thread = thread_pool_new(loop, "learning", 1, 0);
    queue->by_id = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, pending_free);
    queue->batch = g_ptr_array_new();
    uv_timer_init(loop, &queue->deadline);
    queue->deadline.data = queue;
    return queue;
}

void capture_queue_close(struct capture_queue *queue)
{
    queue->closing = true;
    go_on(queue);
}

static struct pending *enqueue(struct capture_queue *queue, const char *reader,
                               struct presentation *presentation)
{
    card_id id = report_identifier(&presentation->evidence.report).id;

    if (g_hash_table_size(queue->by_id) >= PENDING_MAX || g_hash_table_contains(queue->by_id, &id))
        return NULL;
    struct pending *pending = g_new0(struct pending, 1);

    pending->id = id;
    g_strlcpy(pending->reader, reader, sizeof pending->reader);
    presentation_drop_biometrics(presentation);
    pending->presentation = *presentation;
    *presentation = (struct presentation){0};
    g_hash_table_insert(queue->by_id, &pending->id, pending);
    g_queue_push_tail(&queue->waiting, pending);
    return pending;
}

void capture_queue_offer(struct capture_queue *queue, const struct site *site, const char *reader,
                         struct presentation *presentation, void (*proceed)(void *context), void *context)
{
    bool wanted = capture_is_due(site, presentation) && store_is_connected(queue->store);
    struct pending *pending = wanted ? enqueue(queue, reader, presentation) : NULL;

    if (pending != NULL)
        go_on(queue);
    if (pending == NULL || g_hash_table_size(queue->by_id) > PENDING_MAX_TO_WAIT) {
        proceed(context);
        return;
    }
    pending->proceed = proceed;
    pending->context = context;
    if (!uv_is_active((uv_handle_t *)&queue->deadline))
        uv_timer_start(&queue->deadline, database_is_slow, WAIT_MS, 0);
}
