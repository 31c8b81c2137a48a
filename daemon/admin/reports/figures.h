/* Numbers for the report. Each text lasts as long as the call. */
#pragma once

#include "admin/call.h"

const char *figure(struct call *call, int64_t count);
/* "1 entry", "2 entries". */
const char *figure_of(struct call *call, int64_t count, const char *one, const char *many);
/* To a tenth, and rounded up, so that what passes a limit shows as more than the limit. */
const char *figure_hours(struct call *call, time_t length);
/* In days, to a tenth, or below a day in a smaller unit. */
const char *figure_days(struct call *call, time_t length);
