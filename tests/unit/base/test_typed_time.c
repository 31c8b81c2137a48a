#include "base/typed_time.h"
#include "verdicts.h"

#define NOW 1730689200 /* 2024-11-03 22:00 in New York, on a day of 25 hours */

static struct verdict why;

static bool parse(const char *text, bool is_end, time_t *out)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_identifier("America/New_York");

    return typed_time_parse(text, zone, NOW, is_end, out, &why);
}

static void days_are_the_sites_and_ages_count_from_now(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *text;
        time_t start, end; /* hours before now */
    } days[] = {{"today", 23, -2},           {" Yesterday ", 47, 23},     {"2024-11-02", 47, 23},
                {"today 8:00", 14, 14},      {"yesterday 23:00", 24, 24}, {"today 00:00", 23, 23},
                {"20241103T000000", 23, 23}, {"2024-11-04T03:00Z", 0, 0}};
    static const struct {
        const char *text;
        time_t age;
    } ages[] = {{"now", 0},         {"7d", 7 * DAY},  {"7 Days ago", 7 * DAY}, {"1 day", DAY},
                {"12h", 12 * HOUR}, {"2w", 14 * DAY}, {"90min", 90 * MINUTE},  {"3 hrs", 3 * HOUR}};
    time_t when;

    for (size_t i = 0; i < G_N_ELEMENTS(days); i++) {
        assert_accepted(parse(days[i].text, false, &when), &why);
        assert_int_equal(when, NOW - days[i].start * HOUR);
        assert_accepted(parse(days[i].text, true, &when), &why);
        assert_int_equal(when, NOW - days[i].end * HOUR);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ages); i++) {
        assert_accepted(parse(ages[i].text, false, &when), &why);
        assert_int_equal(when, NOW - ages[i].age);
    }
}

static void what_is_doubtful_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const bad[] = {"",    "7",        "d",      "6m",          "6 months",   "-7d",
                                      "7dx", "7d hence", "todayx", "today 25:00", "9999999999d"};
    time_t when;

    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(parse(bad[i], false, &when), &why, "such as 7d");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(days_are_the_sites_and_ages_count_from_now),
        cmocka_unit_test(what_is_doubtful_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
