/* Threads for what the loop must not wait for. Each kind of work has its own, so that an import never queues
 * in front of a card check. */
#pragma once

#include <stdbool.h>
#include <uv.h>

struct thread_pool;

/* With a `niceness`, the threads give way: see base/priority.h. They take no signals. */
struct thread_pool *thread_pool_new(uv_loop_t *loop, const char *name, unsigned threads, int niceness);

/* From the loop. Runs `work` on a thread, then `done`, which may be NULL, on the loop. */
void thread_pool_submit(struct thread_pool *pool, void (*work)(void *), void (*done)(void *), void *job);

/* Lets the jobs that are left finish, without blocking the loop, then frees the pool. */
void thread_pool_close(struct thread_pool *pool);
