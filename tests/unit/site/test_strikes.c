#include "base/calendar.h"
#include "site/lockout.h"
#include "site/part.h"
#include "unit.h"

#define NOW ((time_t)1893456000)
#define CARD 70995012000004
#define OTHER_CARD 70995012000005

static const struct lockout_rule rule = {3, 15 * MINUTE};

static void only_an_unbroken_run_locks(void **state G_GNUC_UNUSED)
{
    static const bool matches[] = {false, false, true, false, false};
    struct strikes strikes = {.id = CARD};

    for (size_t i = 0; i < G_N_ELEMENTS(matches); i++)
        assert_false(strikes_count(&strikes, matches[i], NOW, &rule));
    assert_true(strikes_count(&strikes, false, NOW, &rule));
    assert_int_equal(strikes.locked_until, NOW + 15 * MINUTE);
}

static void a_match_during_a_lockout_changes_nothing(void **state G_GNUC_UNUSED)
{
    struct strikes strikes = {.id = CARD, .locked_until = NOW};

    for (int i = 0; i < 5; i++)
        assert_false(strikes_count(&strikes, i == 0, NOW - 1, &rule));
    assert_int_equal(strikes.locked_until, NOW);
    assert_false(strikes_count(&strikes, false, NOW, &rule));
    assert_int_equal(strikes.locked_until, 0);
    assert_int_equal(strikes.failures, 1);
}

static struct strike_table *stored(unsigned failures, uint64_t counted)
{
    struct strike_table *table = strike_table_new();

    strike_table_add(table, &(struct strikes){.id = CARD, .failures = failures});
    table->counted = counted;
    return table;
}

static void a_match_counts_once_on_its_way_to_the_database(void **state G_GNUC_UNUSED)
{
    struct strike_table *before = stored(0, 9), *halfway = stored(1, 10), *after = stored(2, 11);
    struct tally *tally = tally_new(&rule);

    tally_add(tally, 10, CARD, false, NOW);
    tally_add(tally, 11, CARD, false, NOW);
    assert_int_equal(tally_strikes(tally, before, CARD).failures, 2);
    assert_int_equal(tally_strikes(tally, before, OTHER_CARD).failures, 0);
    assert_int_equal(tally_strikes(tally, halfway, CARD).failures, 2);
    tally_settle(tally, halfway);
    assert_int_equal(tally_strikes(tally, halfway, CARD).failures, 2);
    tally_settle(tally, after);
    assert_int_equal(tally_strikes(tally, after, CARD).failures, 2);

    tally_free(tally);
    part_unref(before);
    part_unref(halfway);
    part_unref(after);
}

static void lockouts_are_listed_once_while_they_last(void **state G_GNUC_UNUSED)
{
    struct strike_table *table = stored(2, 0);
    struct tally *tally = tally_new(&rule);

    tally_add(tally, 1, CARD, false, NOW);
    for (uint64_t sequence = 2; sequence <= 4; sequence++)
        tally_add(tally, sequence, OTHER_CARD, false, NOW + MINUTE);
    g_autoptr(GArray) both = tally_lockouts(tally, table, NOW + MINUTE);
    g_autoptr(GArray) one = tally_lockouts(tally, table, NOW + 15 * MINUTE);

    assert_int_equal(both->len, 2);
    assert_int_equal(one->len, 1);
    assert_int_equal(g_array_index(one, struct strikes, 0).id, OTHER_CARD);
    tally_free(tally);
    part_unref(table);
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
