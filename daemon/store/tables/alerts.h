/* Alerts about something that happened. They stand until someone clears them. */
#pragma once

#include "rules/health.h"
#include "store/change.h"

/* One that stands already is not raised twice. */
void alert_raise(struct change *change, const char *kind, const char *message);

/* An id of 0 clears them all. Gives how many there were. */
size_t alert_clear(struct change *change, int64_t id);
