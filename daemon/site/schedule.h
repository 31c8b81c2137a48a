/* When a grant holds, on the site's wall clock. */
#pragma once

#include "base/calendar.h"

#define SCHEDULE_MAX_SHIFTS 14
#define SCHEDULE_MAX_BYTES 500 /* has room for the stored spelling of any schedule */

/* A shift whose end is not after its start runs past midnight, and belongs to the day on which it starts. */
struct shift {
    uint8_t days;        /* bit 0 is Monday */
    uint16_t start, end; /* minutes; the end is not included */
};

struct schedule {
    size_t count;
    struct shift shifts[SCHEDULE_MAX_SHIFTS];
};

/* "mon-fri 06:00-18:00", "sat,sun", "10pm-6am", or several of them with semicolons between. */
bool schedule_parse(const char *text, struct schedule *out, struct verdict *why);

/* The one spelling that is stored and shown. The caller frees it. */
char *schedule_format(const struct schedule *schedule);

/* The day on which a shift that covers `clock` started, or 0 if this one does not cover it. */
civil_date shift_day(const struct shift *shift, struct wall_clock clock);
