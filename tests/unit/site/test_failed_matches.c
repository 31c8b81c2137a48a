#include "base/calendar.h"
#include "site/lockout.h"
#include "site/shared.h"
#include "unit.h"

#define NOW ((time_t)1893456000)
#define CARD 70995012000004
#define OTHER_CARD 70995012000005

static const struct lockout_rule rule = {3, 15 * MINUTE};

static void only_an_unbroken_run_locks(void **state G_GNUC_UNUSED)
{
    static const bool matches[] = {false, false, true, false, false};
    struct failed_matches failed_matches = {.id = CARD};

    for (size_t i = 0; i < G_N_ELEMENTS(matches); i++)
        assert_false(failed_matches_count(&failed_matches, matches[i], NOW, &rule));
    assert_true(failed_matches_count(&failed_matches, false, NOW, &rule));
    assert_int_equal(failed_matches.locked_until, NOW + 15 * MINUTE);
}

static void a_match_during_a_lockout_changes_nothing(void **state G_GNUC_UNUSED)
{
    struct failed_matches failed_matches = {.id = CARD, .locked_until = NOW};

    for (int i = 0; i < 5; i++)
        assert_false(failed_matches_count(&failed_matches, i == 0, NOW - 1, &rule));
    assert_int_equal(failed_matches.locked_until, NOW);
    assert_false(failed_matches_count(&failed_matches, false, NOW, &rule));
    assert_int_equal(failed_matches.locked_until, 0);
    assert_int_equal(failed_matches.failures, 1);
}

static struct failed_match_table *stored(unsigned failures, uint64_t counted)
{
    struct failed_match_table *table = failed_match_table_new();

    failed_match_table_add(table, &(struct failed_matches){.id = CARD, .failures = failures});
    table->counted = counted;
    return table;
}

static void a_match_counts_once_on_its_way_to_the_database(void **state G_GNUC_UNUSED)
{
    struct failed_match_table *before = stored(0, 9), *halfway = stored(1, 10), *after = stored(2, 11);
    struct tally *tally = tally_new(&rule);

    tally_add(tally, 10, CARD, false, NOW);
    tally_add(tally, 11, CARD, false, NOW);
    assert_int_equal(tally_failed_matches(tally, before, CARD).failures, 2);
    assert_int_equal(tally_failed_matches(tally, before, OTHER_CARD).failures, 0);
    assert_int_equal(tally_failed_matches(tally, halfway, CARD).failures, 2);
    tally_settle(tally, halfway);
    assert_int_equal(tally_failed_matches(tally, halfway, CARD).failures, 2);
    tally_settle(tally, after);
    assert_int_equal(tally_failed_matches(tally, after, CARD).failures, 2);

    tally_free(tally);
    shared_unref(before);
    shared_unref(halfway);
    shared_unref(after);
}

static void lockouts_are_listed_once_while_they_last(void **state G_GNUC_UNUSED)
{
    struct failed_match_table *table = stored(2, 0);
    struct tally *tally = tally_new(&rule);

    tally_add(tally, 1, CARD, false, NOW);
    for (uint64_t sequence = 2; sequence <= 4; sequence++)
        tally_add(tally, sequence, OTHER_CARD, false, NOW + MINUTE);
    g_autoptr(GArray) both = tally_lockouts(tally, table, NOW + MINUTE);
    g_autoptr(GArray) one = tally_lockouts(tally, table, NOW + 15 * MINUTE);

    assert_int_equal(both->len, 2);
    assert_int_equal(one->len, 1);
    assert_int_equal(g_array_index(one, struct failed_matches, 0).id, OTHER_CARD);
    tally_free(tally);
    shared_unref(table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_an_unbroken_run_locks),
        cmocka_unit_test(a_match_during_a_lockout_changes_nothing),
        cmocka_unit_test(a_match_counts_once_on_its_way_to_the_database),
        cmocka_unit_test(lockouts_are_listed_once_while_they_last),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
