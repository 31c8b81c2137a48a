/* Set by SIGTERM and SIGINT. Every long wait looks at it. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

extern atomic_bool stopping;

void stop_on_signals(void);
