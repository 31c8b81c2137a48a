/* Dates and times. The current time is always an argument, so that tests can choose it. */
#pragma once

#include <time.h>

#include "base/reason.h"
#include "base/span.h"

#define MINUTE ((time_t)60)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)

/* A day of the calendar as the number YYYYMMDD, which sorts and is what Wiegand carries. 0 is none. */
typedef uint32_t civil_date;

#define DATE_TEXT_SIZE sizeof "2024-06-01"
#define TIME_TEXT_SIZE sizeof "2024-06-01T00:00:00Z"

/* A moment on the wall clock of some time zone. */
struct wall_clock {
    civil_date date;
    int weekday; /* 0 is Monday */
    int minute;  /* since midnight */
};

bool date_valid(civil_date date);
civil_date date_add_days(civil_date date, int days);
struct wall_clock wall_clock_at(time_t when, GTimeZone *zone);
time_t date_start(civil_date date, GTimeZone *zone);

/* ISO 8601, times in UTC. Both return `out`. */
char *date_format(civil_date date, char out[DATE_TEXT_SIZE]);
char *time_format(time_t when, char out[TIME_TEXT_SIZE]);

/* "2024-06-01 08:00:00 EDT", for people. The caller frees it. */
char *time_format_local(time_t when, GTimeZone *zone);

/* A length of time for a sentence: "3 days", "5 hours", "1 minute". Returns `out`. */
#define DURATION_TEXT_SIZE 32
char *duration_format(time_t seconds, char out[DURATION_TEXT_SIZE]);

/* For timeouts: does not move when the clock is set. */
static inline int64_t monotonic_ms(void)
{
    return g_get_monotonic_time() / 1000;
}

/* One date as a person types it. Refuses one that can be read two ways, and says how to write it. */
bool date_parse(const char *text, civil_date *out, struct verdict *why);

/* ISO 8601. Without an offset it is in `zone`, and a date alone is the start of that day. */
bool time_parse(const char *text, GTimeZone *zone, time_t *out, struct verdict *why);
