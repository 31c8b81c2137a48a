#include "unit.h"

#include "base/date_column.h"
#include "verdicts.h"

#define JUNE_FIRST 1717200000 /* 2024-06-01T00:00:00Z */

static struct verdict why;

static void days_follow_the_calendar(void **state G_GNUC_UNUSED)
{
    char text[DURATION_TEXT_SIZE];

    assert_true(date_valid(20240229));
    assert_false(date_valid(21000229));
    assert_false(date_valid(20241301));
    assert_false(date_valid(0));
    assert_int_equal(date_add_days(20231231, 60), 20240229);
    assert_int_equal(date_add_days(20240301, -1), 20240229);
    assert_string_equal(date_format(20240601, text), "2024-06-01");
    assert_string_equal(time_format(JUNE_FIRST + 61, text), "2024-06-01T00:01:01Z");
    assert_string_equal(time_format(INT64_MAX, text), "9999-12-31T23:59:59Z");
    assert_string_equal(duration_format(-5, text), "0 seconds");
    assert_string_equal(duration_format(MINUTE, text), "1 minute");
    assert_string_equal(duration_format(2 * DAY - 1, text), "47 hours");
    assert_string_equal(duration_format(7 * DAY, text), "7 days");
}

/* Havana's clocks change at midnight. */
static void a_day_starts_when_the_one_before_ends(void **state G_GNUC_UNUSED)
{
    static const char *const zones[] = {"America/New_York", "America/Havana", "Pacific/Guam", "UTC"};

    for (size_t i = 0; i < G_N_ELEMENTS(zones); i++) {
        g_autoptr(GTimeZone) zone = g_time_zone_new_identifier(zones[i]);

        for (int day = 0; day < 366; day++) {
            civil_date date = date_add_days(20240101, day);
            time_t start = date_start(date, zone);

            assert_int_equal(wall_clock_at(start, zone).date, date);
            assert_int_equal(wall_clock_at(start, zone).weekday, day % 7);
            assert_int_equal(wall_clock_at(start - 1, zone).date, date_add_days(date, -1));
            assert_int_equal(wall_clock_at(start - 1, zone).minute, 24 * 60 - 1);
        }
    }
}

static void a_date_has_many_spellings(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {"2032-08-20",
                                            " 2032/8/20 ",
                                            "2032.08.20",
                                            "20320820",
                                            "08202032",
                                            "20Aug2032",
                                            "20AUG2032",
                                            "2032AUG20",
                                            "20-aug-32",
                                            "8/20/2032",
                                            "8/20/32",
                                            "20/08/2032",
                                            "20.08.2032",
                                            "20. August 2032",
                                            "Aug. 20, 2032",
                                            "Friday, August 20th, 2032",
                                            "2032\u201308\u201320",
                                            "20\u00a0Aug\u00a02032"};
    civil_date date;

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        assert_accepted(date_parse(spellings[i], &date, &why), &why);
        assert_int_equal(date, 20320820);
    }
    assert_accepted(date_parse("3/3/2030", &date, &why), &why);
    assert_int_equal(date, 20300303);
}

static void a_doubtful_date_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const bad[] = {
        "",         "soon",       "2030-02-30",     "2030-06",    "Aug 2030",
        "20Aug203", "20 Au 2030", "20 Augury 2030", "13/13/2030", "2030-06-30-1",
        "47664",    "123456789",  "Aug Aug 2030",   "2030_06_30"};
    civil_date date;

    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(date_parse(bad[i], &date, &why), &why, "not a date");
    assert_refused(date_parse("3/4/2030", &date, &why), &why, "more than one date. Write it as YYYY-MM-DD");
    assert_refused(date_parse("29-06-30", &date, &why), &why, "more than one");
    assert_refused(date_parse("2030-06-30T12:00", &date, &why), &why, "time of day");
}

static void a_spreadsheet_adds_times_and_counts_days(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {"47664", "47664.0", "6/30/2030 0:00",
                                            "6/30/2030 12:00:00\u202fAM", "2030-06-30T23:59:59.5-04:00"};
    struct date_readings date;

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        assert_true(date_read(span_of_string(spellings[i]), &date));
        assert_int_equal(date_in_order(&date, ORDER_UNKNOWN), 20300630);
    }
    assert_false(date_read(span_of_string("63030"), &date));
    assert_false(date_read(span_of_string("2030-06-30 12:"), &date));
    assert_false(date_read(span_of_string("2030-06-30 12:00 or maybe the day after"), &date));
}

static void check_column(const char *dates, enum date_order order, bool settled)
{
    g_auto(GStrv) cells = g_strsplit(dates, " ", -1);
    struct date_column column = {0};
    struct date_readings date;
    bool got;

    for (char **cell = cells; *cell != NULL; cell++) {
        assert_true(date_read(span_of_string(*cell), &date));
        date_column_add(&column, &date);
    }
    assert_int_equal(date_column_order(&column, &got), order);
    assert_int_equal(got, settled);
}

static void the_column_settles_the_order(void **state G_GNUC_UNUSED)
{
    check_column("1/2/2030 1/13/2030", ORDER_MONTH_FIRST, true);
    check_column("1/2/2030 13/1/2030", ORDER_DAY_FIRST, true);
    check_column("30-01-02 35-01-02", ORDER_YEAR_FIRST, true);
    check_column("1/1/2030 2030-01-02", ORDER_MONTH_FIRST, true);
    check_column("1/2/2030 3/4/2030", ORDER_MONTH_FIRST, false);
    check_column("1/13/2030 13/1/2030 14/1/2030", ORDER_DAY_FIRST, false);
}

static void a_time_is_in_the_zone_unless_it_says_otherwise(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {"2024-06-01T04:00:00Z",
                                            "2024-06-01t04:00z",
                                            "2024-06-01 04:00:00 UTC",
                                            "2024-06-01T06:00+02:00",
                                            "2024-06-01 00:00:00 -0400",
                                            "20240601T040000Z",
                                            "2024-06-01T04:00:00.250Z",
                                            "2024-06-01 00:00",
                                            "2024-06-01",
                                            "1Jun2024"};
    static const char *const bad[] = {
        "", "yesterday", "2024-06-01T25:00", "2024-06-01 1:00 PM", "2024-06-01T04:00 EST", "1717200000"};
    g_autoptr(GTimeZone) zone = g_time_zone_new_identifier("America/New_York");
    time_t when;

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        assert_accepted(time_parse(spellings[i], zone, &when, &why), &why);
        assert_int_equal(when, JUNE_FIRST + 4 * HOUR);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(time_parse(bad[i], zone, &when, &why), &why, "not a time");
    assert_refused(time_parse("6/1/2024", zone, &when, &why), &why, "more than one");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(days_follow_the_calendar),
        cmocka_unit_test(a_day_starts_when_the_one_before_ends),
        cmocka_unit_test(a_date_has_many_spellings),
        cmocka_unit_test(a_doubtful_date_is_refused),
        cmocka_unit_test(a_spreadsheet_adds_times_and_counts_days),
        cmocka_unit_test(the_column_settles_the_order),
        cmocka_unit_test(a_time_is_in_the_zone_unless_it_says_otherwise),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
