/* A thread that does one job again and again, and can be woken early. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

struct ticker {
    pthread_t thread;
    int wake_fd;
    atomic_bool stopping;
    bool started;
    void (*tick)(void *context); /* ends with a sleep on wake_fd */
    void *context;
};

void ticker_start(struct ticker *ticker, const char *name, void (*tick)(void *context), void *context);
void ticker_sleep(struct ticker *ticker, int milliseconds);
void ticker_wake(struct ticker *ticker);
/* Waits for the tick under way. Takes one that was never started. */
void ticker_stop(struct ticker *ticker);
