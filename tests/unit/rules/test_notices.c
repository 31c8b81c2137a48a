#include "unit.h"

#include "rules/notices.h"

#define START ((time_t)1000000)

/* How many are new, and how many have ended, when `origin` sees `count` of what node A announced once. */
static void expect(int64_t count, bool critical, const char *origin, time_t later, guint new, guint ended)
{
    struct alert alert = {.kind = "journal", .subject = (char[]){""}, .count = 1};
    g_autofree char *key = alert_key(&alert);
    struct announcement announcement = {key, (char[]){"A"}, 1, START};
    g_autoptr(GPtrArray) announcements = g_ptr_array_new();
    g_autoptr(GArray) alerts = g_array_new(FALSE, FALSE, sizeof alert);

    g_ptr_array_add(announcements, &announcement);
    alert.count = count;
    alert.critical = critical;
    g_array_append_vals(alerts, &alert, count > 0);
    g_auto(news_t) news = news_find(alerts, announcements, origin, NULL, START + later);

    assert_int_equal(news.alerts->len, new);
    assert_int_equal(news.ended->len, ended);
}

static void only_a_repeat_or_a_turn_for_the_worse_is_news(void **state)
{
    (void)state;
    expect(1, false, "A", 2 * DAY, 0, 0);
    expect(2, false, "A", 14 * MINUTE, 0, 0);
    expect(2, false, "B", 15 * MINUTE, 1, 0);
    expect(2, false, "A", -DAY, 1, 0);
    expect(1, true, "A", 1, 1, 1);
}

static void a_node_calls_off_anothers_own_alert_only_after_a_day(void **state)
{
    (void)state;
    expect(0, false, "A", 1, 0, 1);
    expect(0, false, "B", DAY - 1, 0, 0);
    expect(0, false, "B", DAY, 0, 1);
}

static guint ended_by_b(const char *kind, const char *running_node)
{
    g_autofree char *key = alert_key(&(struct alert){.kind = kind, .subject = (char[]){"CCL"}});
    struct announcement announcement = {key, (char[]){"A"}, 1, START};
    g_autoptr(GPtrArray) announcements = g_ptr_array_new(), running = g_ptr_array_new();
    g_autoptr(GArray) alerts = g_array_new(FALSE, FALSE, sizeof(struct alert));

    g_ptr_array_add(announcements, &announcement);
    g_ptr_array_add(running, (void *)running_node);
    g_auto(news_t) news = news_find(alerts, announcements, "B", running, START + 1);

    return news.ended->len;
}

static void an_alert_about_the_site_is_left_to_its_origin_only_while_that_runs(void **state)
{
    (void)state;
    assert_int_equal(ended_by_b("list_expiring", "A"), 0);
    assert_int_equal(ended_by_b("list_expiring", "B"), 1);
    assert_int_equal(ended_by_b("database_went_back", "B"), 1);
    assert_int_equal(ended_by_b("database", "B"), 0);
}

static void a_back_off_grows_to_a_limit_and_outlasts_no_wrong_clock(void **state)
{
    (void)state;
    assert_int_equal(receiver_back_off(&(struct receiver){.failures = 0}), 2);
    assert_int_equal(receiver_back_off(&(struct receiver){.failures = 100000}), 5 * MINUTE);
    assert_false(receiver_may_be_tried(&(struct receiver){.not_before = START + 5 * MINUTE}, START));
    assert_true(receiver_may_be_tried(&(struct receiver){.not_before = START}, START));
    assert_true(receiver_may_be_tried(&(struct receiver){.not_before = START + DAY}, START));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_repeat_or_a_turn_for_the_worse_is_news),
        cmocka_unit_test(a_node_calls_off_anothers_own_alert_only_after_a_day),
        cmocka_unit_test(an_alert_about_the_site_is_left_to_its_origin_only_while_that_runs),
        cmocka_unit_test(a_back_off_grows_to_a_limit_and_outlasts_no_wrong_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
