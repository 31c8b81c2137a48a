#include "unit.h"

#include "rpc/xml/usual_lookup.h"

#define FASCN "1wM52qGCLBCEISWhaFghCEIWwbmHAzmj6w=="
#define PARAM(digits) "<param><value><base64>" digits "</base64></value></param>"
#define CALL(method, params)                                                                                 \
    "<methodCall><methodName>" method "</methodName><params>" params "</params></methodCall>"

static void the_usual_spellings_give_the_card(void **state G_GNUC_UNUSED)
{
    static const char *const calls[] = {
        CALL("KeyLookup", PARAM(FASCN)),
        "<?xml version='1.0' encoding='UTF-8'?>\r\n" CALL("KeyLookup", "\n\t" PARAM("\n" FASCN "\n")) "\n",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++) {
        struct fascn fascn = {0};

        assert_true(usual_lookup_read(span_of_string(calls[i]), &fascn));
        assert_int_equal(fascn_id(&fascn), 70995012000004);
    }
}

static void anything_else_goes_the_long_way(void **state G_GNUC_UNUSED)
{
    static const char *const calls[] = {
        "",
        CALL("twic.status", PARAM(FASCN)),
        CALL("KeyLookup", PARAM(FASCN) PARAM(FASCN)),
        CALL("KeyLookup", PARAM("1wM52qGCLBCEISWhaFghCEIWwbmHAzmj7w==")),
        CALL("KeyLookup", PARAM("QUJD")),
        CALL("KeyLookup", PARAM(FASCN)) "x",
        "<!DOCTYPE x>" CALL("KeyLookup", PARAM(FASCN)),
        "<?xml \xff?>" CALL("KeyLookup", PARAM(FASCN)),
        "<?xml " CALL("KeyLookup", PARAM(FASCN)),
    };
    struct fascn fascn;

    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++)
        assert_false(usual_lookup_read(span_of_string(calls[i]), &fascn));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_spellings_give_the_card),
        cmocka_unit_test(anything_else_goes_the_long_way),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
