/* A time as a person types it. */
#pragma once

#include "base/calendar.h"

/* What time_parse takes, and also "now", an age such as "7d" or "12 hours ago", and "today" or "yesterday"
 * with or without a time of day. With `is_end`, a day alone means the end of that day. */
bool typed_time_parse(const char *text, GTimeZone *zone, time_t now, bool is_end, time_t *out,
                      struct verdict *why);
