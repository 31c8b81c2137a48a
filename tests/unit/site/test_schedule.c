#include "site/schedule.h"
#include "verdicts.h"

static void spellings_come_to_one(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"mon-fri 06:00-18:00", "mon-fri 06:00-18:00"},
        {"  Monday to FRIDAY 6am \u2013 6 PM ", "mon-fri 06:00-18:00"},
        {"weekdays 0600-1800", "mon-fri 06:00-18:00"},
        {"mon 22:00-6:00, 6am-18:00, 09:00-05:00", "mon 22:00-06:00; mon 06:00-18:00; mon 09:00-05:00"},
        {"weekdays\u00a06:00\u202fAM\u20146:00\u202fp.m.", "mon-fri 06:00-18:00"},
        {"Tues, Thurs 6:30-14:45", "tue,thu 06:30-14:45"},
        {"sat,sun", "sat-sun 00:00-24:00"},
        {"fri-mon", "mon,fri-sun 00:00-24:00"},
        {"10pm-6am", "mon-sun 22:00-06:00"},
        {"daily 12am-12pm", "mon-sun 00:00-12:00"},
        {"mon 18:00-24:00", "mon 18:00-24:00"},
        {"mon 06:00-10:00, 14:00-18:00", "mon 06:00-10:00; mon 14:00-18:00"},
        {"mon 06:00-10:00; weekends;", "mon 06:00-10:00; sat-sun 00:00-24:00"},
    };
    struct schedule schedule;
    struct verdict why;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_accepted(schedule_parse(cases[i][0], &schedule, &why), &why);
        g_autofree char *text = schedule_format(&schedule);
        assert_string_equal(text, cases[i][1]);
    }
}

static void what_is_unclear_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const cases[] = {
        "",
        ";",
        "mo",
        "mondays",
        "mon-",
        "mon 9-5",
        "mon 06:00",
        "06:00-06:00",
        "24:00-06:00",
        "06:00-24:01",
        "06:60-07:00",
        "13pm-2pm",
        "0am-2am",
        "6:0-7:00",
        "06:00-18:00 mon",
        "mon except 06:00-07:00",
        "06000-1800",
        "mon 1:00-5:00pm",
        "mon 9:00am-5:00",
        "mon 9:00-5:00",
    };
    struct schedule schedule;
    struct verdict why;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (schedule_parse(cases[i], &schedule, &why))
            fail_msg("accepted \"%s\"", cases[i]);
        assert_contains(why.message, "Cannot read the schedule");
    }
    assert_refused(schedule_parse("06:00-18:00, mon", &schedule, &why), &why, "Put the days first");
    assert_refused(schedule_parse("mon; 06:00-18:00", &schedule, &why), &why, "Put the days first");
    assert_refused(schedule_parse("mon; thx 06:00-07:00", &schedule, &why), &why, "at \"thx 06:00-07:00\"");
}

/* The stored spelling is read again at every start, and is longer than what may have been typed. */
static void the_longest_schedule_can_be_read_back(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) text = g_string_new(NULL);
    struct schedule schedule;
    struct verdict why;

    g_string_append(text, "mon,tue,thu,fri,sun 1am-2am");
    for (int i = 1; i < SCHEDULE_MAX_SHIFTS; i++)
        g_string_append(text, ",3am-4am");
    assert_accepted(schedule_parse(text->str, &schedule, &why), &why);
    g_autofree char *stored = schedule_format(&schedule);
    assert_accepted(schedule_parse(stored, &schedule, &why), &why);
    assert_int_equal(schedule.count, SCHEDULE_MAX_SHIFTS);

    assert_refused(schedule_parse(g_string_append(text, ";sat")->str, &schedule, &why), &why, "14 shifts");
    g_string_printf(text, "%*s", SCHEDULE_MAX_BYTES + 1, "mon");
    assert_refused(schedule_parse(text->str, &schedule, &why), &why, "characters");
}

static void a_night_shift_belongs_to_the_day_on_which_it_starts(void **state G_GNUC_UNUSED)
{
    const struct shift sunday_night = {1 << 6, 22 * 60, 6 * 60}, sunday_evening = {1 << 6, 18 * 60, 0};
    const civil_date sunday = 20231231, monday = 20240101;

    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){sunday, 6, 60}), 0);
    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){sunday, 6, 22 * 60 - 1}), 0);
    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){sunday, 6, 22 * 60}), sunday);
    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){monday, 0, 6 * 60 - 1}), sunday);
    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){monday, 0, 6 * 60}), 0);
    assert_int_equal(shift_day(&sunday_night, (struct wall_clock){monday, 0, 23 * 60}), 0);
    assert_int_equal(shift_day(&sunday_evening, (struct wall_clock){sunday, 6, 24 * 60 - 1}), sunday);
    assert_int_equal(shift_day(&sunday_evening, (struct wall_clock){monday, 0, 0}), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_come_to_one),
        cmocka_unit_test(what_is_unclear_is_refused),
        cmocka_unit_test(the_longest_schedule_can_be_read_back),
        cmocka_unit_test(a_night_shift_belongs_to_the_day_on_which_it_starts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
