/* A question to the person at the desk. */
#pragma once

#include "base/span.h"

enum echo {
    ECHO_SHOWN,
    ECHO_HIDDEN,
};

/* Asks on standard error and reads one line from `input`, a terminal or a pipe. The answer has no space
 * around it. It is empty after Ctrl-C, and cut short if it is very long. */
struct blob prompt(int input, const char *question, enum echo echo);
