#include "twicgate/stop.h"

#include <signal.h>

atomic_bool stopping;

static void stop(int number)
{
    (void)number;
    stopping = true;
}

void stop_on_signals(void)
{
    signal(SIGTERM, stop);
    signal(SIGINT, stop);
}
