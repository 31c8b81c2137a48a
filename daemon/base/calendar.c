#include "base/calendar.h"

#include <stdio.h>

static civil_date date_of(const struct tm *tm)
{
    return (civil_date)((tm->tm_year + 1900) * 10000 + (tm->tm_mon + 1) * 100 + tm->tm_mday);
}

static time_t utc_midnight(civil_date date)
{
    struct tm tm = {.tm_year = (int)(date / 10000) - 1900,
                    .tm_mon = (int)(date / 100 % 100) - 1,
                    .tm_mday = (int)(date % 100)};

    return timegm(&tm);
}

bool date_valid(civil_date date)
{
    return date >= 19000101 && date <= 99991231
        && g_date_valid_dmy((GDateDay)(date % 100), (GDateMonth)(date / 100 % 100),
                            (GDateYear)(date / 10000));
}

civil_date date_add_days(civil_date date, int days)
{
    time_t when = utc_midnight(date) + days * DAY;
    struct tm tm;

    return date_of(gmtime_r(&when, &tm));
}

struct wall_clock wall_clock_at(time_t when, GTimeZone *zone)
{
    time_t local =
        when + g_time_zone_get_offset(zone, g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, when));
    struct tm tm = {0};

    gmtime_r(&local, &tm);
    return (struct wall_clock){date_of(&tm), (tm.tm_wday + 6) % 7, tm.tm_hour * 60 + tm.tm_min};
}

time_t date_start(civil_date date, GTimeZone *zone)
{
    gint64 local = utc_midnight(date);
    int interval = g_time_zone_adjust_time(zone, G_TIME_TYPE_DAYLIGHT, &local);

    return local - g_time_zone_get_offset(zone, interval);
}

char *date_format(civil_date date, char out[DATE_TEXT_SIZE])
{
    snprintf(out, DATE_TEXT_SIZE, "%04u-%02u-%02u", date / 10000 % 10000, date / 100 % 100, date % 100);
    return out;
}

char *time_format(time_t when, char out[TIME_TEXT_SIZE])
{
    struct tm tm;

    if (gmtime_r(&when, &tm) == NULL || strftime(out, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%SZ", &tm) == 0)
        g_strlcpy(out, "9999-12-31T23:59:59Z", TIME_TEXT_SIZE);
    return out;
}

char *time_format_local(time_t when, GTimeZone *zone)
{
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(when);
    g_autoptr(GDateTime) local = utc != NULL ? g_date_time_to_timezone(utc, zone) : NULL;

    return local != NULL ? g_date_time_format(local, "%F %T %Z") : g_strdup("(no time)");
}

char *duration_format(time_t seconds, char out[DURATION_TEXT_SIZE])
{
    static const struct {
        time_t from, length;
        const char *name;
    } units[] = {{2 * DAY, DAY, "day"}, {HOUR, HOUR, "hour"}, {MINUTE, MINUTE, "minute"}, {0, 1, "second"}};
    size_t i = 0;

    seconds = MAX(seconds, 0);
    while (seconds < units[i].from)
        i++;
    long count = seconds / units[i].length;
    snprintf(out, DURATION_TEXT_SIZE, "%ld %s%s", count, units[i].name, count == 1 ? "" : "s");
    return out;
}
