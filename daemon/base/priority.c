#include "base/priority.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

/* On Linux each thread has its own policy and priority. Not SCHED_IDLE: these threads hold locks. */
void thread_give_way(int niceness)
{
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, (id_t)gettid()) + niceness);
}
