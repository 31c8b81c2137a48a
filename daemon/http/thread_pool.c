#include "http/thread_pool.h"

#include <glib.h>
#include <pthread.h>
#include <signal.h>

#include "base/priority.h"

#define THREAD_NAME_SIZE 16 /* the kernel's limit */

struct task {
    GList link;
    void (*work)(void *), (*done)(void *);
    void *job;
};

struct thread_pool {
    uv_async_t wake_loop;
    char name[THREAD_NAME_SIZE];
    int niceness;
    pthread_t *threads;
    unsigned thread_count;
    unsigned backlog;
    bool closing;

    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t wake_thread;
    GQueue waiting, finished;
    bool stopping;
};

static void *serve(void *argument)
{
    struct thread_pool *pool = argument;

    pthread_setname_np(pthread_self(), pool->name);
    if (pool->niceness > 0)
        thread_give_way(pool->niceness);

    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        GList *link = g_queue_pop_head_link(&pool->waiting);

        if (link == NULL) {
            pthread_cond_wait(&pool->wake_thread, &pool->lock);
            continue;
        }
        struct task *task = link->data;
        pthread_mutex_unlock(&pool->lock);
        task->work(task->job);

        pthread_mutex_lock(&pool->lock);
        g_queue_push_tail_link(&pool->finished, link);
        /* Waking the loop may hand it this core, and it should not then wait for a low-priority holder. */
        pthread_mutex_unlock(&pool->lock);
        uv_async_send(&pool->wake_loop);
        pthread_mutex_lock(&pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    struct thread_pool *pool = handle->data;

    pthread_cond_destroy(&pool->wake_thread);
    pthread_mutex_destroy(&pool->lock);
    g_free(pool->threads);
    g_free(pool);
}

/* No job is left, so the threads end at once. */
static void stop(struct thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->wake_thread);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    uv_close((uv_handle_t *)&pool->wake_loop, on_closed);
}

static void on_wake(uv_async_t *handle)
{
    struct thread_pool *pool = handle->data;

    pthread_mutex_lock(&pool->lock);
    GQueue finished = pool->finished;
    g_queue_init(&pool->finished);
    pthread_mutex_unlock(&pool->lock);

    for (GList *link; (link = g_queue_pop_head_link(&finished)) != NULL;) {
        struct task *task = link->data;

        pool->backlog--;
        if (task->done != NULL)
            task->done(task->job);
        g_free(task);
    }
    if (pool->closing && pool->backlog == 0)
        stop(pool);
}

struct thread_pool *thread_pool_new(uv_loop_t *loop, const char *name, unsigned threads, int niceness)
{
    struct thread_pool *pool = g_new0(struct thread_pool, 1);
    sigset_t all, before;

    g_strlcpy(pool->name, name, sizeof pool->name);
    pool->niceness = niceness;
    pool->thread_count = MAX(threads, 1);
    pool->threads = g_new0(pthread_t, pool->thread_count);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->wake_thread, NULL);
    uv_async_init(loop, &pool->wake_loop, on_wake);
    pool->wake_loop.data = pool;

    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    for (unsigned i = 0; i < pool->thread_count; i++) {
        int error = pthread_create(&pool->threads[i], NULL, serve, pool);

        if (error != 0)
            g_error("Cannot start a thread for %s: %s.", name, g_strerror(error));
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return pool;
}

void thread_pool_submit(struct thread_pool *pool, void (*work)(void *), void (*done)(void *), void *job)
{
    struct task *task = g_new(struct task, 1);

    *task = (struct task){.link.data = task, .work = work, .done = done, .job = job};
    pool->backlog++;
    pthread_mutex_lock(&pool->lock);
    g_queue_push_tail_link(&pool->waiting, &task->link);
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->wake_thread);
}

void thread_pool_close(struct thread_pool *pool)
{
    pool->closing = true;
    uv_async_send(&pool->wake_loop);
}
