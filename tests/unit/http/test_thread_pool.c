#include "unit.h"

#include <glib.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

#include "http/thread_pool.h"

#define JOBS 200

struct job {
    struct thread_pool *pool;
    pthread_t worked_on, done_on;
    bool takes_signals;
    int runs, follow_ups;
};

static void work(void *argument)
{
    struct job *job = argument;
    sigset_t blocked;

    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    job->takes_signals = !sigismember(&blocked, SIGTERM);
    job->worked_on = pthread_self();
    job->runs++;
}

static void done(void *argument)
{
    struct job *job = argument;

    job->done_on = pthread_self();
    if (job->follow_ups-- > 0)
        thread_pool_submit(job->pool, work, done, job);
}

static void closing_finishes_every_job_and_its_follow_ups(void **state G_GNUC_UNUSED)
{
    struct job jobs[JOBS];
    uv_loop_t loop;

    uv_loop_init(&loop);
    struct thread_pool *pool = thread_pool_new(&loop, "a name longer than the kernel takes", 3, 1);
    for (int i = 0; i < JOBS; i++) {
        jobs[i] = (struct job){.pool = pool, .follow_ups = i % 3};
        thread_pool_submit(pool, work, done, &jobs[i]);
    }
    thread_pool_close(pool);
    uv_run(&loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&loop), 0);

    for (int i = 0; i < JOBS; i++) {
        assert_int_equal(jobs[i].runs, 1 + i % 3);
        assert_false(jobs[i].takes_signals);
        assert_false(pthread_equal(jobs[i].worked_on, pthread_self()));
        assert_true(pthread_equal(jobs[i].done_on, pthread_self()));
    }
}

static void wait_for(void *semaphore)
{
    sem_wait(semaphore);
}

static void release(void *semaphore)
{
    sem_post(semaphore);
}

static void a_stuck_pool_holds_up_neither_the_loop_nor_another_pool(void **state G_GNUC_UNUSED)
{
    uv_loop_t loop;
    sem_t semaphore;

    uv_loop_init(&loop);
    sem_init(&semaphore, 0, 0);
    struct thread_pool *stuck = thread_pool_new(&loop, "stuck", 1, 0),
                       *other = thread_pool_new(&loop, "other", 1, 0);
    thread_pool_submit(stuck, wait_for, NULL, &semaphore);
    thread_pool_close(stuck);
    assert_true(uv_run(&loop, UV_RUN_NOWAIT)); /* the pool is still open */

    thread_pool_submit(other, release, NULL, &semaphore);
    thread_pool_close(other);
    uv_run(&loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&loop), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(closing_finishes_every_job_and_its_follow_ups),
        cmocka_unit_test(a_stuck_pool_holds_up_neither_the_loop_nor_another_pool),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
