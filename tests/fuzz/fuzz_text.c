/* Encodings, and the short texts that people type: dates, times and addresses. */
#include "base/calendar.h"
#include "base/listen_url.h"
#include "base/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *clean = text_clean(span_of(data, size), PERSON_NAME_MAX);
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    g_auto(blob_t) utf8 = {0};
    struct listen_url url;
    struct verdict why;
    civil_date date;
    time_t when;

    g_assert_true(g_utf8_validate(clean, -1, NULL));
    if (!text_decode(span_of(data, size), &utf8, &why))
        return 0;
    const char *text = (const char *)utf8.data;
    g_assert_true(g_utf8_validate_len(text, utf8.len, NULL));
    bool is_time = time_parse(text, zone, &when, &why);
    if (date_parse(text, &date, &why))
        g_assert_true(date_valid(date) && is_time && wall_clock_at(when, zone).date == date);
    listen_url_parse(text, &url, &why);
    return 0;
}
