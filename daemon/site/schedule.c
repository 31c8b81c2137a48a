#include "site/schedule.h"

#include <string.h>

#define WEEK_DAYS 7
#define EVERY_DAY 0x7f
#define DAY_MINUTES (24 * 60)
#define AFTERNOON_MINUTES (13 * 60) /* from here on, a time can be read only one way */

static const char *const day_names[WEEK_DAYS] = {"monday", "tuesday",  "wednesday", "thursday",
                                                 "friday", "saturday", "sunday"};

static const struct {
    const char *name;
    uint8_t days;
} day_groups[] = {{"daily", EVERY_DAY}, {"weekdays", 0x1f}, {"weekends", 0x60}};

/* Takes `word` and the spaces after it. */
static bool take(const char **at, const char *word)
{
    if (!g_str_has_prefix(*at, word))
        return false;
    *at += strlen(word);
    *at += strspn(*at, " \t");
    return true;
}

static bool take_dash(const char **at)
{
    return take(at, "-") || take(at, "\u2013") || take(at, "\u2014") || take(at, "to ");
}

static bool take_day(const char **at, int *day)
{
    size_t len = strspn(*at, "abcdefghijklmnopqrstuvwxyz");

    for (*day = 0; len >= 3 && *day < WEEK_DAYS; (*day)++) {
        if (strncmp(*at, day_names[*day], len) == 0) {
            *at += len;
            return take(at, "");
        }
    }
    return false;
}

static bool take_days(const char **at, uint8_t *days)
{
    int first, last;

    for (size_t i = 0; i < G_N_ELEMENTS(day_groups); i++) {
        if (take(at, day_groups[i].name)) {
            *days |= day_groups[i].days;
            return true;
        }
    }
    if (!take_day(at, &first))
        return false;
    last = first;
    if (take_dash(at) && !take_day(at, &last))
        return false;
    for (int day = first; day != last; day = (day + 1) % WEEK_DAYS)
        *days |= 1U << day;
    *days |= 1U << last;
    return true;
}

static bool take_digits(const char **at, size_t least, int *value)
{
    size_t len = MIN(strspn(*at, "0123456789"), 2);

    *value = 0;
    for (size_t i = 0; i < len; i++)
        *value = *value * 10 + *(*at)++ - '0';
    return len >= least;
}

struct clock_time {
    uint16_t minutes;
    bool has_half;  /* am or pm */
    bool one_digit; /* in its hour */
};

/* 06:00, 0600, 6:00 or 6am. A bare hour is refused: "9-5" would read as a shift of 20 hours. */
static bool take_time(const char **at, struct clock_time *out)
{
    int hour, minute = 0;

    out->one_digit = strspn(*at, "0123456789") == 1;
    if (!take_digits(at, 1, &hour))
        return false;
    bool has_minutes = take(at, ":") || g_ascii_isdigit(**at);
    if ((has_minutes && !take_digits(at, 2, &minute)) || minute > 59)
        return false;
    take(at, "");
    bool pm = take(at, "pm") || take(at, "p.m.");
    out->has_half = pm || take(at, "am") || take(at, "a.m.");
    if (out->has_half ? hour < 1 || hour > 12 : !has_minutes)
        return false;
    out->minutes = (uint16_t)((out->has_half ? hour % 12 + (pm ? 12 : 0) : hour) * 60 + minute);
    return out->minutes <= DAY_MINUTES;
}

/* "1:00-5:00pm" and "9:00-5:00" most likely mean the afternoon, and would read as the small hours. */
static bool is_ambiguous(struct clock_time start, struct clock_time end)
{
    if (start.has_half != end.has_half)
        return (start.has_half ? end : start).minutes < AFTERNOON_MINUTES;
    return !end.has_half && end.one_digit && end.minutes < start.minutes && start.minutes < AFTERNOON_MINUTES;
}

static bool take_hours(const char **at, struct shift *shift)
{
    struct clock_time start, end;

    if (!take_time(at, &start) || !take_dash(at) || !take_time(at, &end) || is_ambiguous(start, end))
        return false;
    shift->start = start.minutes;
    shift->end = end.minutes;
    return shift->start < DAY_MINUTES && shift->start != shift->end;
}

static bool take_shift(const char **at, struct shift *shift)
{
    *shift = (struct shift){.end = DAY_MINUTES};
    while (g_ascii_isalpha(**at)) {
        if (!take_days(at, &shift->days))
            return false;
        take(at, ",");
    }
    if (!g_ascii_isdigit(**at))
        return shift->days != 0;
    return take_hours(at, shift);
}

/* "mon 06:00-10:00, 14:00-18:00" means Monday twice. "06:00-18:00, mon" and "mon; 06:00-18:00" look like one
 * shift, and would admit far more as two. */
static bool settle_days(const struct schedule *schedule, struct shift *shift, bool *dayless)
{
    const struct shift *last = schedule->count > 0 ? &schedule->shifts[schedule->count - 1] : NULL;

    if (shift->days != 0)
        return !*dayless;
    *dayless |= last == NULL;
    shift->days = last != NULL ? last->days : EVERY_DAY;
    return last == NULL || last->end - last->start != DAY_MINUTES;
}

bool schedule_parse(const char *text, struct schedule *out, struct verdict *why)
{
    if (strlen(text) > SCHEDULE_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "A schedule has at most %d characters.", SCHEDULE_MAX_BYTES);

    /* Word processors put no-break spaces into times. */
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *plain = g_utf8_normalize(valid, -1, G_NORMALIZE_ALL_COMPOSE);
    g_autofree char *lower = g_strstrip(g_ascii_strdown(plain, -1));
    const char *at = lower;
    bool dayless = false;

    out->count = 0;
    do {
        const char *start = at;
        struct shift shift;

        if (!take_shift(&at, &shift) || !(*at == '\0' || take(&at, ";") || take(&at, ",")))
            return refuse(
                why, REASON_MALFORMED,
                "Cannot read the schedule at \"%.40s\". Write days and a start and a different end, "
                "both on the 24-hour clock or both with am or pm, as in \"mon-fri 06:00-18:00; sat "
                "10pm-6am\".",
                start);
        if (out->count == SCHEDULE_MAX_SHIFTS)
            return refuse(why, REASON_MALFORMED, "A schedule has at most %d shifts.", SCHEDULE_MAX_SHIFTS);
        if (!settle_days(out, &shift, &dayless))
            return refuse(why, REASON_MALFORMED,
                          "It is not clear which days go with which hours. Put the days first, as in "
                          "\"mon-fri 06:00-18:00\".");
        out->shifts[out->count++] = shift;
    } while (*at != '\0');
    return true;
}

static void append_days(GString *text, uint8_t days)
{
    const char *separator = "";

    for (int first = 0; first < WEEK_DAYS; first++) {
        if (!(days >> first & 1))
            continue;
        int last = first;
        while (days >> (last + 1) & 1)
            last++;
        g_string_append_printf(text, "%s%.3s", separator, day_names[first]);
        if (last > first)
            g_string_append_printf(text, "-%.3s", day_names[last]);
        separator = ",";
        first = last;
    }
}

char *schedule_format(const struct schedule *schedule)
{
    GString *text = g_string_new(NULL);

    for (size_t i = 0; i < schedule->count; i++) {
        const struct shift *shift = &schedule->shifts[i];

        g_string_append(text, i > 0 ? "; " : "");
        append_days(text, shift->days);
        g_string_append_printf(text, " %02d:%02d-%02d:%02d", shift->start / 60, shift->start % 60,
                               shift->end / 60, shift->end % 60);
    }
    return g_string_free(text, FALSE);
}

civil_date shift_day(const struct shift *shift, struct wall_clock clock)
{
    bool overnight = shift->end <= shift->start;
    int yesterday = (clock.weekday + WEEK_DAYS - 1) % WEEK_DAYS;

    if (shift->days >> clock.weekday & 1 && clock.minute >= shift->start
        && (overnight || clock.minute < shift->end))
        return clock.date;
    if (overnight && shift->days >> yesterday & 1 && clock.minute < shift->end)
        return date_add_days(clock.date, -1);
    return 0;
}
