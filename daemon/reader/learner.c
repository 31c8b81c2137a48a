#include "reader/learner.h"

#include "base/log.h"
#include "http/workers.h"
#include "reader/learning.h"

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

struct learner {
    struct store *store;
    struct workers *thread;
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
    struct learner *learner = pointer;
    struct db *db = store_borrow(learner->store);
    struct change change;
    struct verdict why;

    change_begin(&change, learner->store, db, NULL);
    for (guint i = 0; i < learner->batch->len; i++) {
        const struct pending *pending = learner->batch->pdata[i];

        learn(&change, pending->reader, &pending->presentation);
    }
    if (change.parts != 0 && !change_commit(&change, &why))
        log_warning("cannot keep what the readers saw of %u cards. %s", learner->batch->len, why.message);
    change_free(&change);
    store_give_back(learner->store, db);
    if (learner->batch->len == BATCH_MAX)
        g_usleep(PAUSE_US);
}

static void learner_free(uv_handle_t *deadline)
{
    struct learner *learner = deadline->data;

    g_queue_clear(&learner->waiting);
    g_ptr_array_unref(learner->batch);
    g_hash_table_unref(learner->by_id);
    g_free(learner);
}

static void batch_stored(void *pointer);

static void go_on(struct learner *learner)
{
    if (learner->batch->len > 0)
        return;
    if (learner->closing) {
        workers_close(learner->thread);
        uv_close((uv_handle_t *)&learner->deadline, learner_free);
        return;
    }
    while (learner->batch->len < BATCH_MAX && !g_queue_is_empty(&learner->waiting))
        g_ptr_array_add(learner->batch, g_queue_pop_head(&learner->waiting));
    if (learner->batch->len > 0)
        workers_submit(learner->thread, store_batch, batch_stored, learner);
    else
        uv_timer_stop(&learner->deadline);
}

static void batch_stored(void *pointer)
{
    struct learner *learner = pointer;

    for (guint i = 0; i < learner->batch->len; i++) {
        struct pending *pending = learner->batch->pdata[i];

        let_proceed(NULL, pending, NULL);
        g_hash_table_remove(learner->by_id, &pending->id);
    }
    g_ptr_array_set_size(learner->batch, 0);
    go_on(learner);
}

static void database_is_slow(uv_timer_t *deadline)
{
    g_hash_table_foreach(((struct learner *)deadline->data)->by_id, let_proceed, NULL);
}

struct learner *learner_new(uv_loop_t *loop, struct store *store)
{
    struct learner *learner = g_new0(struct learner, 1);

    learner->store = store;
    learner->thread = workers_new(loop, "learning", 1, 0);
    learner->by_id = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, pending_free);
    learner->batch = g_ptr_array_new();
    uv_timer_init(loop, &learner->deadline);
    learner->deadline.data = learner;
    return learner;
}

void learner_close(struct learner *learner)
{
    learner->closing = true;
    go_on(learner);
}

static struct pending *enqueue(struct learner *learner, const char *reader, struct presentation *presentation)
{
    card_id id = fascn_id(&presentation->evidence.report.fascn);

    if (g_hash_table_size(learner->by_id) >= PENDING_MAX || g_hash_table_contains(learner->by_id, &id))
        return NULL;
    struct pending *pending = g_new0(struct pending, 1);

    pending->id = id;
    g_strlcpy(pending->reader, reader, sizeof pending->reader);
    presentation_drop_biometrics(presentation);
    pending->presentation = *presentation;
    *presentation = (struct presentation){0};
    g_hash_table_insert(learner->by_id, &pending->id, pending);
    g_queue_push_tail(&learner->waiting, pending);
    return pending;
}

void learner_offer(struct learner *learner, const struct site *site, const char *reader,
                   struct presentation *presentation, void (*proceed)(void *context), void *context)
{
    bool wanted = has_something_to_learn(site, presentation) && store_is_connected(learner->store);
    struct pending *pending = wanted ? enqueue(learner, reader, presentation) : NULL;

    if (pending != NULL)
        go_on(learner);
    if (pending == NULL || g_hash_table_size(learner->by_id) > PENDING_MAX_TO_WAIT) {
        proceed(context);
        return;
    }
    pending->proceed = proceed;
    pending->context = context;
    if (!uv_is_active((uv_handle_t *)&learner->deadline))
        uv_timer_start(&learner->deadline, database_is_slow, WAIT_MS, 0);
}
