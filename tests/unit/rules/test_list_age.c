/* How long a list may be used, and when its source is due. */
#include "base/url.h"
#include "pki/issuing.h"
#include "pki/trust/trust.h"
#include "rules/list_gaps.h"
#include "rules/source_schedule.h"

static void assert_good_until(struct list_age age, int marsec, time_t last, const char *then)
{
    struct list list = {.kind = LIST_CCL, .age = age};
    struct verdict why;

    assert_int_equal(list_good_until(&age, marsec), last);
    assert_accepted(list_check_age(LIST_CCL, &list, marsec, last, &why), &why);
    assert_refused(list_check_age(LIST_CCL, &list, marsec, last + 1, &why), &why, then);
    assert_int_equal(why.reason, REASON_LIST_STALE);
}

static void a_list_lasts_a_week_or_a_day(void **state G_GNUC_UNUSED)
{
    struct list_age age = {.published = NOW, .first_seen = NOW};
    struct verdict why;

    assert_good_until(age, 1, NOW + 7 * DAY, "7 days allowed at MARSEC 1");
    assert_good_until(age, 2, NOW + DAY, "24 hours allowed at MARSEC 2");
    assert_good_until(age, 3, NOW + DAY, "24 hours allowed at MARSEC 3");
    assert_refused(list_check_age(LIST_VCCL, NULL, 1, NOW, &why), &why, "No VCCL is loaded");
}

static void a_rise_only_ever_shortens_that(void **state G_GNUC_UNUSED)
{
    assert_good_until((struct list_age){.published = NOW, .rise = NOW + HOUR}, 2, NOW + 13 * HOUR, "rose");
    assert_good_until((struct list_age){.published = NOW, .rise = NOW + HOUR}, 1, NOW + 13 * HOUR, "rose");
    assert_good_until((struct list_age){.published = NOW, .rise = NOW + 20 * HOUR}, 2, NOW + DAY, "allowed");
}

static void a_source_can_vouch_for_the_same_bytes_for_a_week(void **state G_GNUC_UNUSED)
{
    struct list_age age = {.published = NOW, .first_seen = NOW - 3 * DAY, .renewed = true};

    assert_good_until(age, 1, NOW + 4 * DAY, "the same file");
    assert_good_until(age, 2, NOW + DAY, "allowed");
}

/* `list` is the only one in force, or NULL. */
static time_t due_at(const struct source *source, const struct list *list, int marsec)
{
    g_autoptr(GPtrArray) lists = g_ptr_array_new();
    struct site site = {.marsec.level = marsec, .lists = &(struct items){lists}};

    if (list != NULL)
        g_ptr_array_add(lists, (void *)list);
    return source_next_due(&site, source, NOW);
}

static void a_source_is_due_daily_and_at_once_when_in_doubt(void **state G_GNUC_UNUSED)
{
    static const struct {
        struct source source;
        int marsec;
        time_t due;
    } cases[] = {
        {{.last_success = 0}, 1, NOW},
        {{.last_success = NOW - HOUR}, 1, NOW + 23 * HOUR},
        {{.last_success = NOW - HOUR}, 2, NOW + 19 * HOUR},
        {{.last_success = NOW - HOUR, .rise_since_success = true}, 2, NOW},
        {{.last_success = NOW - HOUR, .failures = 1, .not_before = NOW + MINUTE}, 1, NOW + MINUTE},
        {{.last_success = NOW + YEAR}, 1, NOW},
        {{.failures = 1, .last_attempt = NOW + YEAR, .not_before = NOW + YEAR}, 1, NOW},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_int_equal(due_at(&cases[i].source, NULL, cases[i].marsec), cases[i].due);
}

static time_t due_with_crl(const struct party *ca, const struct trust *trust, time_t next_update)
{
    struct list *list = list_new(LIST_CRL);
    g_auto(blob_t) issuer = {0};
    struct verdict why;

    list->crl = crl_verify(CRL(ca, .this_update = next_update - 7 * DAY), trust, NOW, &issuer, &why);
    assert_accepted(list->crl != NULL, &why);
    time_t due = due_at(&(struct source){.kind = LIST_CRL, .last_success = NOW}, list, 1);
    shared_unref(list);
    return due;
}

static void a_crl_is_fetched_ahead_of_its_successor_but_not_in_a_loop(void **state G_GNUC_UNUSED)
{
    const struct party *ca = CA("CA");
    struct trust *trust = trust_new(&(struct trust_policy){.allow_sha1 = true});
    struct verdict why;

    assert_accepted(trust_add_certificate(trust, ca->der, true, &why), &why);
    trust_seal(trust);
    assert_int_equal(due_with_crl(ca, trust, NOW + 5 * DAY), NOW + DAY);
    assert_int_equal(due_with_crl(ca, trust, NOW + 10 * HOUR), NOW + 7 * HOUR);
    assert_int_equal(due_with_crl(ca, trust, NOW - HOUR), NOW + HOUR);
    trust_unref(trust);
}

static void failures_back_off_within_bounds(void **state G_GNUC_UNUSED)
{
    assert_int_equal(source_back_off(&(struct source){.failures = 0}, 0), 10 * MINUTE);
    assert_int_equal(source_back_off(&(struct source){.failures = 2}, MINUTE), 40 * MINUTE);
    assert_int_equal(source_back_off(&(struct source){.failures = 1000}, 0), 2 * HOUR);
    assert_int_equal(source_back_off(&(struct source){.failures = 0}, 5 * HOUR), 5 * HOUR);
    assert_int_equal(source_back_off(&(struct source){.failures = 0}, YEAR), 12 * HOUR);
}

static void a_list_from_a_clock_that_was_ahead_makes_no_gap(void **state G_GNUC_UNUSED)
{
    static const time_t imports[] = {NOW, NOW + YEAR, NOW + 2 * DAY, NOW + 8 * DAY};
    g_autoptr(GArray) versions = g_array_new(FALSE, FALSE, sizeof(struct list_version));
    g_autoptr(GArray) levels = g_array_new(FALSE, FALSE, sizeof(struct level_change));

    for (size_t i = 0; i < G_N_ELEMENTS(imports); i++)
        g_array_append_vals(versions,
                            &(struct list_version){.imported = imports[i], .age.published = imports[i]}, 1);
    g_autoptr(GArray) gaps = list_gaps(versions, levels, (struct period){NOW, NOW + 16 * DAY});

    assert_int_equal(gaps->len, 1);
    assert_int_equal(g_array_index(gaps, struct period, 0).start, NOW + 15 * DAY);
}

static void a_url_is_shown_without_its_password(void **state G_GNUC_UNUSED)
{
    g_autofree char *secret = url_without_login("https://user:p@ss@lists.example/CCL.CSV");
    g_autofree char *plain = url_without_login("https://lists.example/a@b");

    assert_string_equal(secret, "https://lists.example/CCL.CSV");
    assert_string_equal(plain, "https://lists.example/a@b");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_lasts_a_week_or_a_day),
        cmocka_unit_test(a_rise_only_ever_shortens_that),
        cmocka_unit_test(a_source_can_vouch_for_the_same_bytes_for_a_week),
        cmocka_unit_test(a_source_is_due_daily_and_at_once_when_in_doubt),
        cmocka_unit_test(a_crl_is_fetched_ahead_of_its_successor_but_not_in_a_loop),
        cmocka_unit_test(failures_back_off_within_bounds),
        cmocka_unit_test(a_list_from_a_clock_that_was_ahead_makes_no_gap),
        cmocka_unit_test(a_url_is_shown_without_its_password),
    };

    return cmocka_run_group_tests(tests, NULL, issuing_clean_up);
}
