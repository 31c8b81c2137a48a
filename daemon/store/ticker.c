#include "store/ticker.h"

#include <glib.h>
#include <poll.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/priority.h"

static void *run(void *pointer)
{
    struct ticker *ticker = pointer;

    thread_give_way(0);
    while (!ticker->stopping)
        ticker->tick(ticker->context);
    return NULL;
}

void ticker_start(struct ticker *ticker, const char *name, void (*tick)(void *context), void *context)
{
    sigset_t all, before;

    ticker->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    ticker->tick = tick;
    ticker->context = context;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (ticker->wake_fd < 0 || pthread_create(&ticker->thread, NULL, run, ticker) != 0)
        g_error("cannot start the %s thread", name);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_setname_np(ticker->thread, name);
    ticker->started = true;
}

/* poll, unlike a timed wait on a condition, is not upset by a change of the clock. */
void ticker_sleep(struct ticker *ticker, int milliseconds)
{
    struct pollfd wake = {.fd = ticker->wake_fd, .events = POLLIN};
    eventfd_t count;

    if (!ticker->stopping && poll(&wake, 1, milliseconds) > 0)
        eventfd_read(ticker->wake_fd, &count);
}

void ticker_wake(struct ticker *ticker)
{
    eventfd_write(ticker->wake_fd, 1);
}

void ticker_stop(struct ticker *ticker)
{
    if (!ticker->started)
        return;
    ticker->stopping = true;
    ticker_wake(ticker);
    pthread_join(ticker->thread, NULL);
    close(ticker->wake_fd);
    ticker->started = false;
}
