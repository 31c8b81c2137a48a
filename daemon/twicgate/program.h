/* The site's own programs: the matcher and the hooks. */
#pragma once

#include <stdatomic.h>
#include <time.h>

#include "base/reason.h"
#include "base/span.h"

struct program {
    const char *setting; /* names it in an error */
    char **command;
    time_t limit;
    const atomic_bool *cancel; /* may be NULL */
    bool sees_secrets;         /* then what it prints is dropped; else that goes to standard error */
};

/* Runs it with no shell and with `input` in a pipe. True if it exited by itself, whatever its `status`.
 * Past the limit it is ended, with all that it started. */
bool program_run(const struct program *program, struct span input, int *status, struct verdict *why);
