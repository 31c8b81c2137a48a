#include "reader/xml_scalars.h"

#include <glib.h>
#include <stdint.h>
#include <string.h>

#define DIGITS "0123456789"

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

bool xml_is_time(const char *text)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(text, utc);

    return time != NULL;
}
