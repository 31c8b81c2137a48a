#include "base/typed_time.h"

#include <string.h>

#include "base/text.h"

#define AGE_DIGITS_MAX 5

static bool read_age(const char *text, time_t *out)
{
    static const struct {
        const char *name;
        time_t length;
    } units[] = {{"minutes", MINUTE}, {"mins", MINUTE}, {"hours", HOUR},
                 {"hrs", HOUR},       {"days", DAY},    {"weeks", 7 * DAY}};
    size_t digits = strspn(text, "0123456789");
    const char *unit = text + digits + strspn(text + digits, " ");
    size_t letters = strcspn(unit, " ");

    /* "6m" could be months. */
    if (digits == 0 || digits > AGE_DIGITS_MAX || letters == 0 || (letters == 1 && unit[0] == 'm')
        || (unit[letters] != '\0' && strcmp(unit + letters, " ago") != 0))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        if (strncmp(unit, units[i].name, letters) == 0) {
            *out = (time_t)g_ascii_strtoll(text, NULL, 10) * units[i].length;
            return true;
        }
    }
    return false;
}

/* The text with a date in place of "today" or "yesterday". NULL if it starts with neither. */
static char *with_date(const char *text, civil_date today)
{
    bool is_today = g_str_has_prefix(text, "today");
    char date[DATE_TEXT_SIZE];

    if (!is_today && !g_str_has_prefix(text, "yesterday"))
        return NULL;
    const char *rest = text + strlen(is_today ? "today" : "yesterday");
    const char *clock = rest + strspn(rest, " ");

    return g_strconcat(date_format(date_add_days(today, is_today ? 0 : -1), date), *rest != '\0' ? " " : "",
                       strcspn(clock, ":") == 1 ? "0" : "", clock, NULL);
}

bool typed_time_parse(const char *text, GTimeZone *zone, time_t now, bool is_end, time_t *out,
                      struct verdict *why)
{
    struct span trimmed = text_trim(span_of_string(text));
    g_autofree char *lower =
        g_ascii_strdown(trimmed.len > 0 ? (const char *)trimmed.data : "", (gssize)trimmed.len);
    g_autofree char *dated = with_date(lower, wall_clock_at(now, zone).date);
    time_t age = 0;

    if (g_str_equal(lower, "now") || read_age(lower, &age)) {
        *out = now - age + (is_end ? 1 : 0); /* an end is not included, and this second should be */
        return true;
    }
    if (!time_parse(dated != NULL ? dated : text, zone, out, why))
        return refuse(why, REASON_MALFORMED, "%s Or write today, yesterday, or an age such as 7d or 12h.",
                      why->message);

    civil_date day = wall_clock_at(*out, zone).date;
    bool day_alone = strchr(lower, ':') == NULL && *out == date_start(day, zone)
        && !g_regex_match_simple("\\dt\\d", lower, 0, 0);
    if (is_end && day_alone)
        *out = date_start(date_add_days(day, 1), zone);
    return true;
}
