#include "unit.h"

#include "verdicts.h"

static void a_zeroed_verdict_is_a_no(void **state G_GNUC_UNUSED)
{
    struct verdict why = {0};

    assert_false(verdict_ok(&why));
    assert_string_equal(reason_word(why.reason), "unavailable");
    assert_true(approve(&why));
    assert_true(verdict_ok(&why));
    assert_int_equal(reason_code(why.reason), 0);
}

static void every_reason_has_its_own_word_and_code(void **state G_GNUC_UNUSED)
{
    for (int a = 0; a < REASON_COUNT; a++) {
        assert_non_null(reason_word(a));
        for (int b = 0; b < a; b++) {
            assert_string_not_equal(reason_word(a), reason_word(b));
            assert_int_not_equal(reason_code(a), reason_code(b));
        }
    }
    assert_true(reason_is_inauthentic(REASON_BAD_SIGNATURE));
    assert_false(reason_is_inauthentic(REASON_CANCELED));
}

static void the_weightiest_reason_is_kept(void **state G_GNUC_UNUSED)
{
    struct verdict sum, forged;

    approve(&sum);
    assert_false(verdict_note(&sum, REASON_LIST_STALE, "stale"));
    verdict_note(&sum, REASON_CANCELED, "canceled");
    verdict_note(&sum, REASON_EXPIRED, "expired");
    verdict_note(&sum, REASON_CANCELED, "canceled again");
    assert_string_equal(sum.message, "canceled");
    refuse(&forged, REASON_BAD_SIGNATURE, "forged");
    verdict_merge(&forged, &sum);
    verdict_merge(&sum, &forged);
    assert_int_equal(sum.reason, REASON_BAD_SIGNATURE);
    assert_string_equal(sum.message, "forged");
}

static void a_message_is_printable_whatever_it_quotes(void **state G_GNUC_UNUSED)
{
    struct verdict why;

    assert_false(refuse(&why, REASON_MALFORMED, "%s", "a\n\x1b[31m\xff\xc2\x9b\u00e9"));
    refuse(&why, REASON_MALFORMED, "Line 1: %s", why.message);
    assert_string_equal(why.message, "Line 1: a??[31m???\u00e9");
    refuse(&why, REASON_MALFORMED, "%*s\u00e9", MESSAGE_MAX - 2, "");
    assert_int_equal(strlen(why.message), MESSAGE_MAX - 1);
    assert_true(g_utf8_validate(why.message, -1, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_zeroed_verdict_is_a_no),
        cmocka_unit_test(every_reason_has_its_own_word_and_code),
        cmocka_unit_test(the_weightiest_reason_is_kept),
        cmocka_unit_test(a_message_is_printable_whatever_it_quotes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
