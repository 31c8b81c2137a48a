#include "rpc/xml/scalars.h"

#include <glib.h>
#include <stdint.h>
#include <string.h>

#define DIGITS "0123456789"
#define YEAR_10000 INT64_C(253402300800)

bool xml_is_int(const char *text)
{
    return g_ascii_string_to_signed(text, 10, INT32_MIN, INT32_MAX, NULL, NULL);
}

bool xml_is_i8(const char *text)
{
    return g_ascii_string_to_signed(text, 10, INT64_MIN, INT64_MAX, NULL, NULL);
}

bool xml_is_boolean(const char *text)
{
    return strcmp(text, "0") == 0 || strcmp(text, "1") == 0;
}

bool xml_is_double(const char *text)
{
    char *end;

    g_ascii_strtod(text, &end);
    return end != text && *end == '\0' && text[strspn(text, DIGITS "+-.eE")] == '\0';
}

bool xml_is_nil(const char *text)
{
    return *text == '\0';
}

bool xml_read_time(const char *text, time_t *out)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(text, utc);

    if (time != NULL)
        *out = g_date_time_to_unix(time);
    return time != NULL && *out >= 0 && *out < YEAR_10000;
}
