#include "http/workers.h"

#include <glib.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define THREAD_NAME_SIZE 16 /* the kernel's limit */

struct task {
    GList link;
    void (*work)(void *), (*done)(void *);
    void *job;
};

struct workers {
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
    struct workers *workers = argument;

    pthread_setname_np(pthread_self(), workers->name);
    /* On Linux each thread has its own priority. */
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, (id_t)gettid()) + workers->niceness);

    pthread_mutex_lock(&workers->lock);
    while (!workers->stopping) {
        GList *link = g_queue_pop_head_link(&workers->waiting);

        if (link == NULL) {
            pthread_cond_wait(&workers->wake_thread, &workers->lock);
            continue;
        }
        struct task *task = link->data;
        pthread_mutex_unlock(&workers->lock);
        task->work(task->job);

        pthread_mutex_lock(&workers->lock);
        g_queue_push_tail_link(&workers->finished, link);
        /* Waking the loop may hand it this core, and it should not then wait for a low-priority holder. */
        pthread_mutex_unlock(&workers->lock);
        uv_async_send(&workers->wake_loop);
        pthread_mutex_lock(&workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    struct workers *workers = handle->data;

    pthread_cond_destroy(&workers->wake_thread);
    pthread_mutex_destroy(&workers->lock);
    g_free(workers->threads);
    g_free(workers);
}

/* No job is left, so the threads end at once. */
static void stop(struct workers *workers)
{
    pthread_mutex_lock(&workers->lock);
    workers->stopping = true;
    pthread_cond_broadcast(&workers->wake_thread);
    pthread_mutex_unlock(&workers->lock);
    for (unsigned i = 0; i < workers->thread_count; i++)
        pthread_join(workers->threads[i], NULL);
    uv_close((uv_handle_t *)&workers->wake_loop, on_closed);
}

static void on_wake(uv_async_t *handle)
{
    struct workers *workers = handle->data;

    pthread_mutex_lock(&workers->lock);
    GQueue finished = workers->finished;
    g_queue_init(&workers->finished);
    pthread_mutex_unlock(&workers->lock);

    for (GList *link; (link = g_queue_pop_head_link(&finished)) != NULL;) {
        struct task *task = link->data;

        workers->backlog--;
        if (task->done != NULL)
            task->done(task->job);
        g_free(task);
    }
    if (workers->closing && workers->backlog == 0)
        stop(workers);
}

struct workers *workers_new(uv_loop_t *loop, const char *name, unsigned threads, int niceness)
{
    struct workers *workers = g_new0(struct workers, 1);
    sigset_t all, before;

    g_strlcpy(workers->name, name, sizeof workers->name);
    workers->niceness = niceness;
    workers->thread_count = MAX(threads, 1);
    workers->threads = g_new0(pthread_t, workers->thread_count);
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->wake_thread, NULL);
    uv_async_init(loop, &workers->wake_loop, on_wake);
    workers->wake_loop.data = workers;

    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    for (unsigned i = 0; i < workers->thread_count; i++) {
        int error = pthread_create(&workers->threads[i], NULL, serve, workers);

        if (error != 0)
            g_error("Cannot start a thread for %s: %s.", name, g_strerror(error));
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return workers;
}

void workers_submit(struct workers *workers, void (*work)(void *), void (*done)(void *), void *job)
{
    struct task *task = g_new(struct task, 1);

    *task = (struct task){.link.data = task, .work = work, .done = done, .job = job};
    workers->backlog++;
    pthread_mutex_lock(&workers->lock);
    g_queue_push_tail_link(&workers->waiting, &task->link);
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->wake_thread);
}

void workers_close(struct workers *workers)
{
    workers->closing = true;
    uv_async_send(&workers->wake_loop);
}
