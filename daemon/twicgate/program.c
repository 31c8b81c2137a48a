#include "twicgate/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/calendar.h"
#include "base/file.h"

#define LOOK_EVERY_US 1000
#define GRACE_MS 500 /* after SIGTERM, for a hook to release its relay */

/* The whole input is in the pipe before the program starts, so one that never reads cannot hold us up. */
static int pipe_holding(struct span input)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    bool filled = fcntl(ends[1], F_SETFL, O_NONBLOCK) == 0 && file_write_all(ends[1], input);

    close(ends[1]);
    if (!filled)
        close(ends[0]);
    return filled ? ends[0] : -1;
}

static void prepare_child(void *unused)
{
    (void)unused;
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    signal(SIGPIPE, SIG_DFL);
}

static bool start(const struct program *program, struct span input, GPid *child, struct verdict *why)
{
    GSpawnFlags quiet = program->sees_secrets ? G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL : 0;
    g_autoptr(GError) error = NULL;
    int in = pipe_holding(input);

    if (in < 0)
        return refuse(why, REASON_UNAVAILABLE, "The %s program cannot be given its input: %s.",
                      program->setting, g_strerror(errno));
    bool started = g_spawn_async_with_fds(
        NULL, program->command, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | quiet, prepare_child,
        NULL, child, in, quiet ? -1 : STDERR_FILENO, -1, &error);

    close(in);
    return started
        || refuse(why, REASON_UNAVAILABLE, "The %s program did not start. %s.", program->setting,
                  error->message);
}

/* Leaves the child unreaped, so that the number of its process group stays its own. */
static bool await_end(GPid child, int64_t limit_ms, const atomic_bool *cancel)
{
    int64_t deadline = monotonic_ms() + limit_ms;
    siginfo_t ended = {0};

    while (waitid(P_PID, (id_t)child, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0) {
        if (monotonic_ms() >= deadline || (cancel != NULL && *cancel))
            return false;
        g_usleep(LOOK_EVERY_US);
    }
    return ended.si_pid != 0;
}

bool program_run(const struct program *program, struct span input, int *status, struct verdict *why)
{
    GPid child = 0;
    int how;

    if (!start(program, input, &child, why))
        return false;
    bool in_time = await_end(child, program->limit * 1000, program->cancel);

    if (!in_time) {
        kill(-child, SIGTERM);
        await_end(child, GRACE_MS, NULL);
        kill(-child, SIGKILL);
    }
    if (waitpid(child, &how, 0) != child || !in_time)
        return refuse(why, REASON_UNAVAILABLE, "The %s program did not finish in time.", program->setting);
    if (!WIFEXITED(how))
        return refuse(why, REASON_UNAVAILABLE, "The %s program crashed: %s.", program->setting,
                      g_strsignal(WTERMSIG(how)));
    *status = WEXITSTATUS(how);
    return true;
}
