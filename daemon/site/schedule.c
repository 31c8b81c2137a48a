#include "site/schedule.h"

#include <string.h>

#define WEEK_DAYS 7
#define EVERY_DAY 0x7f
#define DAY_MINUTES (24 * 60)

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
    return take(at, "-") || take(at, "\u2013") || take(at, "to ");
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

/* 06:00, 0600, 6:00 or 6am. A bare hour is refused: "9-5" would read as a shift of 20 hours. */
static bool take_time(const char **at, uint16_t *out)
{
    int hour, minute = 0;

    if (!take_digits(at, 1, &hour))
        return false;
    bool has_minutes = take(at, ":") || g_ascii_isdigit(**at);
    if ((has_minutes && !take_digits(at, 2, &minute)) || minute > 59)
        return false;
    take(at, "");
    bool pm = take(at, "pm");
    if (pm || take(at, "am")) {
        if (hour < 1 || hour > 12)
            return false;
        hour = hour % 12 + (pm ? 12 : 0);
    } else if (!has_minutes) {
        return false;
    }
    *out = (uint16_t)(hour * 60 + minute);
    return *out <= DAY_MINUTES;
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

    return take_time(at, &shift->start) && take_dash(at) && take_time(at, &shift->end)
        && shift->start < DAY_MINUTES && shift->start != shift->end;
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

    g_autofree char *lower = g_strstrip(g_ascii_strdown(text, -1));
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
                "as in \"mon-fri 06:00-18:00; sat 22:00-06:00\".",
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
