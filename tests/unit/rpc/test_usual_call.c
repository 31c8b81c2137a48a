#include "unit.h"

#include "rpc/xml/usual_call.h"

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

#define MEMBER(name, value) "<member><name>" name "</name><value>" value "</value></member>"
#define ACCESS(members) CALL("twic.access", "<param><value><struct>" members "</struct></value></param>")

static void a_plain_struct_gives_its_members(void **state G_GNUC_UNUSED)
{
    static const char call[] =
        ACCESS(MEMBER("mode", "<i4>4</i4>") "\n" MEMBER("chuid", "<base64>\nQU\r\nJD\n</base64>")
                   MEMBER("id", "<string>A-1</string>") MEMBER("match", "<boolean>0</boolean>"));
    g_autoptr(xmlrpc_value) parameters = NULL;
    char name[USUAL_NAME_SIZE];

    assert_true(usual_call_read(span_of_string(call), name, &parameters));
    g_autoptr(xmlrpc_value) sent = value_item(parameters, 0), mode = value_member(sent, "mode"),
                            chuid = value_member(sent, "chuid"), id = value_member(sent, "id"),
                            match = value_member(sent, "match");
    g_autofree char *text = value_text(id);
    g_auto(blob_t) bytes = {0};
    bool matched = true;
    int number = 0;

    assert_string_equal(name, "twic.access");
    assert_true(value_int(mode, &number) && number == 4 && value_bool(match, &matched) && !matched);
    assert_true(value_bytes(chuid, &bytes) && span_equal(blob_span(bytes), span_of_string("ABC")));
    assert_string_equal(text, "A-1");
}

static void a_struct_with_any_doubt_goes_the_long_way(void **state G_GNUC_UNUSED)
{
    static const char *const calls[] = {
        ACCESS(MEMBER("a", "<int>1</int>") MEMBER("a", "<int>2</int>")),
        ACCESS(MEMBER("a", "<int>4294967297</int>")),
        ACCESS(MEMBER("a", "<int>1</i4>")),
        ACCESS(MEMBER("a", "<boolean>2</boolean>")),
        ACCESS(MEMBER("a", "<string>&amp;</string>")),
        ACCESS(MEMBER("a", "<string> b</string>")),
        ACCESS(MEMBER("a", "<base64>QU*JD</base64>")),
        ACCESS(MEMBER("a", "<base64>QU\fJD</base64>")),
        ACCESS(MEMBER("a", "<base64>QQ==QUJD</base64>")),
        ACCESS(MEMBER("a", "<struct></struct>")),
        ACCESS(MEMBER("a", "")),
        ACCESS(MEMBER(" a", "<int>1</int>")),
        ACCESS("") "x",
        CALL("twic.status", PARAM(FASCN) PARAM(FASCN)),
    };
    xmlrpc_value *parameters;
    char name[USUAL_NAME_SIZE];

    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++)
        assert_false(usual_call_read(span_of_string(calls[i]), name, &parameters));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_spellings_give_the_card),
        cmocka_unit_test(anything_else_goes_the_long_way),
        cmocka_unit_test(a_plain_struct_gives_its_members),
        cmocka_unit_test(a_struct_with_any_doubt_goes_the_long_way),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
