#include "twicctl/stop.h"

#include <glib.h>
#include <signal.h>
#include <sys/signalfd.h>

int stop_signals_catch(void)
{
    sigset_t stop;

    sigemptyset(&stop);
    sigaddset(&stop, SIGTERM);
    sigaddset(&stop, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stop, NULL);
    int fd = signalfd(-1, &stop, SFD_CLOEXEC);
    if (fd < 0)
        g_error("cannot watch for signals");
    return fd;
}
