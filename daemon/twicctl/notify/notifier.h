/* Takes notices from the daemon, sends them, and reports what came of each. */
#pragma once

#include "twicctl/cli/command.h"

/* Until SIGTERM or SIGINT. */
enum exit_code notifier_serve(struct call *call);
/* Tries all that waits, and gives up on a receiver at its first failure. */
enum exit_code notifier_run_once(struct call *call);
enum exit_code notifier_test(struct call *call, const char *receiver);
