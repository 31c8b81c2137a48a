#include "admin/reports/figures.h"

#include <inttypes.h>

const char *figure(struct call *call, int64_t count)
{
    return call_format(call, "%" PRId64, count);
}

const char *figure_of(struct call *call, int64_t count, const char *one, const char *many)
{
    return call_format(call, "%" PRId64 " %s", count, count == 1 ? one : many);
}

static const char *tenths_of(struct call *call, int64_t tenths, const char *one, const char *many)
{
    return tenths % 10 == 0 ? figure_of(call, tenths / 10, one, many)
                            : call_format(call, "%" PRId64 ".%d %s", tenths / 10, (int)(tenths % 10), many);
}

const char *figure_hours(struct call *call, time_t length)
{
    return tenths_of(call, (MAX(length, 0) + HOUR / 10 - 1) / (HOUR / 10), "hour", "hours");
}

const char *figure_days(struct call *call, time_t length)
{
    char text[DURATION_TEXT_SIZE];
    int64_t tenths = (length + DAY / 20) / (DAY / 10);

    return tenths >= 10 ? tenths_of(call, tenths, "day", "days")
                        : call_format(call, "%s", duration_format(length, text));
}
