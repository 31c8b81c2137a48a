#include "unit.h"

#include <string.h>

#include "rpc/xml/filter.h"

#define OPENING "<methodCall><methodName>m</methodName><params><param><value>"
#define CLOSING "</value></param></params></methodCall>"
#define CALL(value) OPENING value CLOSING
#define MEMBER(name) "<member><name>" name "</name><value>v</value></member>"
#define BYTES(literal) span_of(literal, sizeof(literal) - 1)

static void assert_gives(struct span body, const char *expected)
{
    g_auto(blob_t) clean = {0};
    struct verdict why;

    if (!xml_filter(body, &clean, &why))
        fail_msg("%s", why.message);
    assert_string_equal(clean.data, expected);
    assert_int_equal(clean.len, strlen(expected));
}

static void assert_refused(struct span body, const char *cause)
{
    struct blob clean;
    struct verdict why;

    assert_false(xml_filter(body, &clean, &why));
    assert_null(clean.data);
    assert_int_equal(why.reason, REASON_MALFORMED);
    if (strstr(why.message, cause) == NULL)
        fail_msg("\"%s\" does not say \"%s\".", why.message, cause);
}

static struct blob encode(const char *text, const char *charset)
{
    struct blob out;

    out.data = (uint8_t *)g_convert(text, -1, charset, "UTF-8", NULL, &out.len, NULL);
    assert_non_null(out.data);
    return out;
}

static void padding_and_decoration_are_dropped(void **state G_GNUC_UNUSED)
{
    assert_gives(BYTES("\xef\xbb\xbf\r\n<?xml version=\"1.0\"?>\r\n" CALL("a") "\r\n\0\0"), CALL("a"));
    assert_gives(BYTES("<methodCall xmlns:ex='urn:a>b'>\n <methodName> m </methodName><!-- <a> -->\n"
                       " <params><param><value> <ex:nil /> " CLOSING),
                 CALL("<ex:nil></ex:nil>"));
    assert_gives(BYTES(CALL("<int>\n 4 </int>")), CALL("<int>4</int>"));
}

static void a_misspelled_declaration_is_passed_over(void **state G_GNUC_UNUSED)
{
    assert_gives(BYTES("<?xml version=1.0?>" CALL("a")), CALL("a"));
    assert_gives(BYTES("<?XML encoding='utf8'?>" CALL("a")), CALL("a"));
    assert_refused(BYTES("<?xml\n?>\n" CALL("<b/>")), "Line 3 of the call: an element is not one of");
}

static void strings_keep_their_meaning(void **state G_GNUC_UNUSED)
{
    assert_gives(BYTES(CALL(" a\r\nb\r&#13;&#xe9;&#60;&quot;&amp;lt;> ")),
                 CALL(" a\nb\n&#13;é&lt;\"&amp;lt;&gt; "));
    assert_gives(BYTES(CALL("<string><![CDATA[<!DOCTYPE &a;]]></string>")),
                 CALL("<string>&lt;!DOCTYPE &amp;a;</string>"));
    assert_refused(BYTES(CALL("A & B")), "write &amp;");
    assert_refused(BYTES(CALL("&secret;")), "ampersand");
    assert_refused(BYTES(CALL("&#0;")), "ampersand");
    assert_refused(BYTES(CALL("&#xd800;")), "ampersand");
}

static void every_encoding_gives_the_same_call(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"UTF-16LE", "\xef\xbb\xbf<?xml version='1.0' encoding='UTF-16'?>"},
        {"UTF-16BE", "\xef\xbb\xbf"},
        {"UTF-16LE", "\n"},
        {"UTF-16BE", ""},
        {"ISO-8859-1", "\n<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>"},
        {"CP1252", "<?xml version='1.0' encoding = 'Windows-1252'?>"},
        {"UTF-8", "<?xml version='1.0' encoding='utf-16'?>"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat(cases[i][1], CALL("PEÑA"), NULL);
        g_auto(blob_t) body = encode(text, cases[i][0]);

        assert_gives(blob_span(body), CALL("PEÑA"));
        assert_gives(span_of(body.data, body.len + 1), CALL("PEÑA"));
    }
    assert_gives(BYTES("<?xml version='1.0' encoding='windows-1252'?>" CALL("\x80")), CALL("€"));
    assert_refused(BYTES(CALL("PE\xd1")), "not UTF-8");
    assert_refused(BYTES(CALL("a\0b")), "NUL");
}

static void a_doctype_is_refused_in_any_encoding(void **state G_GNUC_UNUSED)
{
    static const char *const charsets[] = {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE"};

    for (size_t i = 0; i < G_N_ELEMENTS(charsets); i++) {
        g_auto(blob_t) body = encode("<!-- -->\n<!DOCTYPE a [<!ENTITY b 'c'>]>" CALL("&b;"), charsets[i]);

        assert_refused(blob_span(body), "Line 2 of the call: a DOCTYPE");
    }
}

static void base64_is_checked_and_padded(void **state G_GNUC_UNUSED)
{
    assert_gives(BYTES(CALL("<base64>\r\n QUJD\r\n RA\r\n</base64>")), CALL("<base64>QUJDRA==</base64>"));
    assert_gives(BYTES(CALL("<base64>Q<!--!--><![CDATA[U]]>&#73;&#xD;</base64>")),
                 CALL("<base64>QUI=</base64>"));
    assert_gives(BYTES(CALL("<base64/>")), CALL("<base64></base64>"));
    assert_refused(BYTES(CALL("<base64>QU*JD</base64>")), "alphabet");
    assert_refused(BYTES(CALL("<base64 a='b'>QU<![CDATA[*]]>JD</base64>")), "alphabet");
    assert_refused(BYTES(CALL("<base64>QU&#42;JD</base64>")), "alphabet");
    assert_refused(BYTES(CALL("<base64>QQ==QQ==</base64>")), "after its padding");
    assert_refused(BYTES(CALL("<base64>QUJDR</base64>")), "cut short");
    assert_refused(BYTES(CALL("<base64>QUJD=</base64>")), "too much padding");
    assert_refused(BYTES(CALL("<base64>*<nil/>QUJD</base64>")), "not where");
    assert_refused(BYTES(CALL("<a:base64 xmlns:a=''>*</a:base64>")), "not one of");
}

static void a_member_may_appear_once_in_its_own_struct(void **state G_GNUC_UNUSED)
{
    static const char nested[] = CALL("<struct><member><name>a</name><value><struct>" MEMBER("a")
                                          MEMBER("b") "</struct></value></member>" MEMBER("b") "</struct>");

    assert_gives(BYTES(nested), nested);
    assert_refused(BYTES(CALL("<struct>" MEMBER("a") MEMBER("b") MEMBER("a") "</struct>")), "same name");
    assert_refused(BYTES(CALL("<struct>" MEMBER("ab") MEMBER("&#97;<!---->b") "</struct>")), "same name");
    assert_refused(BYTES(CALL("<struct>" MEMBER("&lt;") MEMBER("<![CDATA[<]]>") "</struct>")), "same name");
}

static void a_value_must_suit_its_type(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][3] = {
        {"i8", "-9223372036854775808", "!"},
        {"ex:i8", "+1", "9223372036854775808"},
        {"int", "2147483647", "2147483648"},
        {"i4", "-1", ""},
        {"boolean", "1", "true"},
        {"double", "-1.5e3", "nan"},
        {"nil", "", "0"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *good = g_strdup_printf(CALL("<%s>%s</%s>"), cases[i][0], cases[i][1], cases[i][0]);
        g_autofree char *bad = g_strdup_printf(CALL("<%s>%s</%s>"), cases[i][0], cases[i][2], cases[i][0]);

        assert_gives(span_of_string(good), good);
        assert_refused(span_of_string(bad), cases[i][0]);
    }
}

static void a_time_becomes_a_string_in_utc(void **state G_GNUC_UNUSED)
{
    static const char utc[] = CALL("<string>2030-01-31T23:59:59Z</string>");

    assert_gives(BYTES(CALL("<dateTime.iso8601>20300131T23:59:59</dateTime.iso8601>")), utc);
    assert_gives(BYTES(CALL("<dateTime.iso8601>2030-01-31T18:59:59.5-05:00</dateTime.iso8601>")), utc);
    assert_refused(BYTES(CALL("<dateTime.iso8601>20300231T00:00:00</dateTime.iso8601>")), "not a time");
}

static GString *repeat(GString *text, const char *piece, int times)
{
    for (int i = 0; i < times; i++)
        g_string_append(text, piece);
    return text;
}

static void check_limit(GString *call, bool fits, const char *cause)
{
    g_string_append(call, CLOSING);
    if (fits)
        assert_gives(span_of_string(call->str), call->str);
    else
        assert_refused(span_of_string(call->str), cause);
    g_string_free(call, true);
}

static void limits_are_exact(void **state G_GNUC_UNUSED)
{
    for (int over = 0; over <= 1; over++) {
        GString *deep = repeat(g_string_new(OPENING), "<array><data><value>", 9);
        g_string_append(deep, over ? "<array><data></data></array>" : "<struct></struct>");
        check_limit(repeat(deep, "</value></data></array>", 9), !over, "more than 32 deep");

        GString *wide = g_string_new(OPENING "<struct>");
        for (int i = 0; i < CALL_MAX_MEMBERS + over; i++)
            g_string_append_printf(wide, MEMBER("%d"), i);
        check_limit(g_string_append(wide, "</struct>"), !over, "more than 64 members");

        GString *many = g_string_new(OPENING "<array><data>");
        repeat(many, "<value><i4>1</i4></value>", 9996);
        repeat(many, "<value></value>", 1 + over);
        check_limit(g_string_append(many, "</data></array>"), !over, "more than 20000 elements");

        int room = (int)(CALL_MAX_BYTES - strlen(CALL("")));
        check_limit(repeat(g_string_new(OPENING), "x", room + over), !over, "larger than");
    }
}

static void broken_documents_are_refused(void **state G_GNUC_UNUSED)
{
    static const char whole[] = CALL("<base64>QUJD</base64>");

    for (size_t len = 0; len < strlen(whole); len++)
        assert_refused(span_of(whole, len), "of the call");
    assert_refused(BYTES(CALL("a") CALL("b")), "something follows");
    assert_refused(BYTES(CALL("<int>1</int><int>2</int>")), "not where");
    assert_refused(BYTES(CALL("<int>1</i4>")), "does not match");
    assert_refused(BYTES(CALL("a<int>1</int>")), "there is text");
    assert_refused(BYTES("{\"method\": 1}"), "there is text");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(padding_and_decoration_are_dropped),
        cmocka_unit_test(a_misspelled_declaration_is_passed_over),
        cmocka_unit_test(strings_keep_their_meaning),
        cmocka_unit_test(every_encoding_gives_the_same_call),
        cmocka_unit_test(a_doctype_is_refused_in_any_encoding),
        cmocka_unit_test(base64_is_checked_and_padded),
        cmocka_unit_test(a_member_may_appear_once_in_its_own_struct),
        cmocka_unit_test(a_value_must_suit_its_type),
        cmocka_unit_test(a_time_becomes_a_string_in_utc),
        cmocka_unit_test(limits_are_exact),
        cmocka_unit_test(broken_documents_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
