/* Times that were stamped by a wrong clock. Nothing may last the longer for one. */
#pragma once

#include "base/calendar.h"

/* Beyond what a drifting clock, or one set to the wrong time zone, explains. */
#define CLOCK_TOLERANCE DAY

/* `stamp` is of something that has happened. If it is far in the future, the clock was wrong then or is now.
 */
static inline bool stamp_is_ahead(time_t stamp, time_t now)
{
    return stamp > now + CLOCK_TOLERANCE;
}
