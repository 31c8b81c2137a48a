#include <string.h>

#include "base/date_column.h"
#include "base/text.h"

#define DATE_TEXT_MAX 80
#define PARTS 3
#define SERIAL_EPOCH 19000101 /* day 2 to a spreadsheet, which takes 1900 for a leap year */
#define SERIAL_MIN 36526      /* 2000-01-01 */
#define SERIAL_MAX 54788      /* 2049-12-31 */
#define WRITE_ISO "Write it as YYYY-MM-DD."

struct part {
    unsigned value;
    size_t digits; /* 0 for the name of a month */
};

struct parts {
    struct part of[PARTS];
    size_t count;
};

static const char *const months[] = {"january",  "february", "march",  "april",     "may",
                                     "june",     "july",     "august", "september", "october",
                                     "november", "december", NULL};
static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};
static const char *const fillers[] = {"st", "nd", "rd", "th", "of", "t", "at", NULL};

/* The word's place in `names` from 1, or 0. It may be cut to `least` letters. */
static unsigned place_of(struct span word, const char *const *names, size_t least)
{
    for (unsigned i = 0; names[i] != NULL; i++) {
        if ((word.data[0] | 0x20) == names[i][0]
            && g_ascii_strncasecmp((const char *)word.data, names[i], word.len) == 0
            && word.len >= MIN(least, strlen(names[i])))
            return i + 1;
    }
    return 0;
}

static struct span take_run(struct span *text, GAsciiType kind)
{
    struct span run;
    size_t len = 0;

    while (len < text->len && (g_ascii_table[text->data[len]] & kind) != 0)
        len++;
    span_take(text, len, &run);
    return run;
}

static bool add_part(struct parts *parts, unsigned value, size_t digits)
{
    if (parts->count == PARTS)
        return false;
    parts->of[parts->count++] = (struct part){value, digits};
    return true;
}

static bool add_number(struct parts *parts, struct span digits)
{
    unsigned value = 0;

    if (digits.len > strlen("YYYYMMDD"))
        return false;
    for (size_t i = 0; i < digits.len; i++)
        value = value * 10 + (unsigned)(digits.data[i] - '0');
    return add_part(parts, value, digits.len);
}

static bool add_word(struct parts *parts, struct span word)
{
    unsigned month = place_of(word, months, 3);

    return month != 0 ? add_part(parts, month, 0)
                      : place_of(word, weekdays, 3) != 0 || place_of(word, fillers, 2) != 0;
}

/* What follows the hour: minutes, seconds, AM or PM, a zone. */
static bool is_rest_of_time(struct span text)
{
    g_autofree char *copy = g_strndup((const char *)text.data, text.len);
    size_t numbers = strspn(copy, "0123456789:.,+- \u00a0\u202f");

    return g_ascii_isdigit(copy[1]) && text.len - numbers <= strlen("PM UTC+00:00");
}

static bool take_mark(struct span *text, char *mark)
{
    *mark = (char)text->data[0];
    if (span_starts_with(*text, "\u2013") || span_starts_with(*text, "\u2011")) {
        *mark = '-';
        return span_skip(text, strlen("\u2013"));
    }
    if (span_starts_with(*text, "\u00a0")) {
        *mark = ' ';
        return span_skip(text, strlen("\u00a0"));
    }
    return *mark != '\0' && strchr("/-., ", *mark) != NULL && span_skip(text, 1);
}

static bool split(struct span text, struct parts *parts, struct date_readings *out)
{
    for (bool ok = true; text.len > 0;) {
        char mark;

        if (g_ascii_isdigit(text.data[0])) {
            struct span digits = take_run(&text, G_ASCII_DIGIT);

            if (text.len > 0 && text.data[0] == ':') {
                out->has_time = true;
                return digits.len <= 2 && is_rest_of_time(text);
            }
            ok = add_number(parts, digits);
        } else if (g_ascii_isalpha(text.data[0])) {
            ok = add_word(parts, take_run(&text, G_ASCII_ALPHA));
        } else {
            ok = take_mark(&text, &mark);
            if (parts->count == 1 && out->mark == '\0')
                out->mark = mark;
        }
        if (!ok)
            return false;
    }
    return true;
}

static civil_date compose(struct part year, struct part month, struct part day)
{
    if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 || day.digits > 2)
        return 0;
    civil_date date = (year.value + (year.digits == 2 ? 2000 : 0)) * 10000 + month.value * 100 + day.value;
    return date_valid(date) ? date : 0;
}

static void set_all(struct date_readings *out, civil_date date)
{
    for (int i = 0; i < ORDER_COUNT; i++)
        out->in[i] = date;
}

static void read_three(struct part a, struct part b, struct part c, struct date_readings *out)
{
    out->may_be_cut = !out->has_time && c.digits == (a.digits == 4 ? 1 : 2);
    if (a.digits == 4) {
        set_all(out, compose(a, b, c));
    } else if (a.digits == 0) {
        set_all(out, compose(c, a, b));
    } else if (b.digits == 0) {
        set_all(out, compose(c, b, a));
    } else {
        out->in[ORDER_MONTH_FIRST] = compose(c, a, b);
        out->in[ORDER_DAY_FIRST] = compose(c, b, a);
        out->in[ORDER_YEAR_FIRST] = compose(a, b, c);
    }
}

static void read_one(struct part number, struct date_readings *out)
{
    unsigned n = number.value;

    if (number.digits == 8 && date_valid(n)) {
        set_all(out, n);
    } else if (number.digits == 8) {
        read_three((struct part){n / 1000000, 2}, (struct part){n / 10000 % 100, 2},
                   (struct part){n % 10000, 4}, out);
    } else if (number.digits == 5 && n >= SERIAL_MIN && n <= SERIAL_MAX) {
        out->is_serial = true;
        set_all(out, date_add_days(SERIAL_EPOCH, (int)n - 2));
    }
}

bool date_read(struct span text, struct date_readings *out)
{
    struct parts parts = {0};

    *out = (struct date_readings){0};
    if (text.len > DATE_TEXT_MAX || !split(text_trim(text), &parts, out))
        return false;
    /* 47664.0 is how some programs write a whole number. */
    if (parts.count == 1 || (parts.count == 2 && out->mark == '.' && parts.of[1].value == 0))
        read_one(parts.of[0], out);
    else if (parts.count == PARTS)
        read_three(parts.of[0], parts.of[1], parts.of[2], out);
    return (out->in[ORDER_MONTH_FIRST] | out->in[ORDER_DAY_FIRST] | out->in[ORDER_YEAR_FIRST]) != 0;
}

bool date_parse(const char *text, civil_date *out, struct verdict *why)
{
    struct date_readings readings;

    if (!date_read(span_of_string(text), &readings) || readings.is_serial)
        return refuse(why, REASON_MALFORMED, "\"%.40s\" is not a date. " WRITE_ISO, text);
    if (readings.has_time)
        return refuse(why, REASON_MALFORMED,
                      "\"%.40s\" has a time of day, and only a date will do. " WRITE_ISO, text);
    *out = date_in_order(&readings, ORDER_UNKNOWN);
    return *out != 0
        || refuse(why, REASON_MALFORMED, "\"%.40s\" can be read as more than one date. " WRITE_ISO, text);
}

/* GLib wants upper case, seconds, and no space before the zone. */
static char *tidy_time(struct span text)
{
    g_autofree char *upper = g_ascii_strup((const char *)text.data, (gssize)text.len);
    GString *tidy = g_string_new(upper);
    const size_t minute_end = strlen("2024-06-01T00:00");

    if (tidy->len >= minute_end && tidy->str[minute_end - 3] == ':' && tidy->str[minute_end] != ':')
        g_string_insert(tidy, (gssize)minute_end, ":00");
    g_string_replace(tidy, "UTC", "Z", 1);
    g_string_replace(tidy, " Z", "Z", 1);
    g_string_replace(tidy, " +", "+", 1);
    g_string_replace(tidy, " -", "-", 1);
    return g_string_free(tidy, FALSE);
}

bool time_parse(const char *text, GTimeZone *zone, time_t *out, struct verdict *why)
{
    struct span trimmed = text_trim(span_of_string(text));
    struct date_readings readings;
    civil_date date = 0;

    if (date_read(trimmed, &readings) && !readings.has_time) {
        if (!date_parse(text, &date, why))
            return false;
        *out = date_start(date, zone);
        return true;
    }
    g_autofree char *tidy = trimmed.len > 0 && trimmed.len <= DATE_TEXT_MAX ? tidy_time(trimmed) : NULL;
    g_autoptr(GDateTime) moment = tidy != NULL ? g_date_time_new_from_iso8601(tidy, zone) : NULL;
    if (moment == NULL)
        return refuse(
            why, REASON_MALFORMED,
            "\"%.40s\" is not a time. Write it as 2024-06-01, 2024-06-01T14:30 or 2024-06-01T18:30:00Z.",
            text);
    *out = g_date_time_to_unix(moment);
    return true;
}
