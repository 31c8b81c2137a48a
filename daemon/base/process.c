#include "base/process.h"

#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "base/span.h"

void process_prepare(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a failed write, like a full disk */
    signal(SIGHUP, SIG_IGN);  /* unless the program takes it */
    umask(0077);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* a core file would hold every key */
    /* Fixed, so that the buffers of a large import go back to the system. */
    mallopt(M_MMAP_THRESHOLD, 256 * KIB);
    /* Fast bins are swept at each allocation of a certificate's size, which costs more than they save. */
    mallopt(M_MXFAST, 0);
}
