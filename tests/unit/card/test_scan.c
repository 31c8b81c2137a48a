#include "unit.h"

#include "card/scan.h"
#include "shared_data.h"

#define KEY "00112233445566778899AABBCCDDEEFF"
#define OBJECT "C010" KEY "C10108C20100"
#define HEADER "@\n\x1e\rANSI 709900100002ID00410046ZT00870062ID"
#define SUBFILE "\rZTZTADFC10118" OBJECT "\r"
#define PDF417(family, given) HEADER "DAQ00123456\nDCS" family "\nDAC" given "\nDBA06302035" SUBFILE

static struct verdict why;

static void check_key(const uint8_t tpk[TPK_BYTES], const char *expected)
{
    char hex[2 * TPK_BYTES + 1];

    assert_string_equal(hex_encode(span_of(tpk, TPK_BYTES), hex), expected);
}

static void check_pdf417(const char *text, const char *name)
{
    struct scan scan;
    card_cin cin;

    assert_accepted(scan_parse(span_of_string(text), &scan, &why), &why);
    check_key(scan.tpk, KEY);
    assert_int_equal(scan.cin, 123456);
    assert_int_equal(scan.expires, 20350630);
    assert_string_equal(scan.name, name);
    assert_accepted(cin_parse(text, &cin, &why), &why);
    assert_int_equal(cin, 123456);
}

static char *with_controls_as(const char *text, const char *spelling)
{
    g_auto(GStrv) parts = g_strsplit_set(text, "\n\r\x1e", -1);

    return g_strjoinv(spelling, parts);
}

static void the_sample_card_is_read(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) text = shared_file("twic/nexgen/pdf417.txt");
    struct scan scan;

    assert_accepted(scan_parse(blob_span(text), &scan, &why), &why);
    check_key(scan.tpk, "566BA96B405AB74AD1292B5B954A4210");
    assert_int_equal(scan.cin, 30000102);
    assert_string_equal(scan.name, "SAMPLE, WORKER");
}

static void a_keyboard_scanner_may_change_the_control_characters(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {"", " ", "\n", "\r", "\r\n", "\t", "|", "<LF>", "^J", "\\n"};

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        g_autofree char *text = with_controls_as(PDF417("SAMPLE", "WORKER A"), spellings[i]);
        g_autofree char *caps_lock = g_ascii_strdown(text, -1);

        check_pdf417(text, "SAMPLE, WORKER A");
        check_pdf417(caps_lock, "SAMPLE, WORKER A");
    }
}

static void elements_may_be_more_or_in_another_order(void **state G_GNUC_UNUSED)
{
    check_pdf417(
        HEADER
        "DCSSAMPLE\nDDEN\nDACWORKER\nDADX\nDBB01021980\nDBA20350630\nDAQ00123456\rZTZTADCF10128" OBJECT,
        "SAMPLE, WORKER");
    check_pdf417(HEADER "DAQ00123456\nDCSSAMPL\u00c9\nDBA06302035" SUBFILE, "SAMPL\u00c9");
    check_pdf417(HEADER "DAQ00123456\nDBA06302035" SUBFILE, "");
    check_pdf417(HEADER "DBA06302035DAQ00123456DCSSAMPLEDACWORKERZTZTADFC10118" OBJECT, "SAMPLE, WORKER");
}

static void a_name_that_holds_a_tag_is_right_or_left_out(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][3] = {
        {PDF417("DACSAMPLE", "WORKER"), "DACSAMPLE, WORKER", "DACSAMPLE, WORKER"},
        {PDF417("ZTADAQDBA", "WORKER"), "ZTADAQDBA, WORKER", "ZTADAQDBA, WORKER"},
        {PDF417("SAMDACPLE", "WORKER"), "SAMDACPLE, WORKER", ""},
        {PDF417("SAMPLE", "DACWORKER"), "SAMPLE, DACWORKER", ""},
        {PDF417("SAMPLE", "WORKER\nDADX"), "SAMPLE, WORKER", ""},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *together = with_controls_as(cases[i][0], "");

        check_pdf417(cases[i][0], cases[i][1]);
        check_pdf417(together, cases[i][2]);
    }
}

static void a_stripe_gives_only_the_key(void **state G_GNUC_UNUSED)
{
    static const char *const forms[] = {"%DFC10118" OBJECT "?", "%" OBJECT "?7\r\n", "DCF10128" OBJECT "\n",
                                        "%5318" OBJECT "?;123?"};
    struct scan scan;
    card_cin cin;

    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        assert_accepted(scan_parse(span_of_string(forms[i]), &scan, &why), &why);
        check_key(scan.tpk, KEY);
        assert_true(scan.cin == CIN_NONE && scan.expires == 0 && scan.name[0] == '\0');
    }
    assert_refused(cin_parse(forms[0], &cin, &why), &why, "no CIN");
}

static void a_bad_scan_is_refused_and_not_quoted(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {" \n", "empty"},
        {"7099123400123456", "not a whole scan"},
        {"%" OBJECT "00?", "not a whole scan"},
        {"%C010" KEY "C10109C20100?", "not a whole scan"},
        {"%" OBJECT "?%" OBJECT "?", "more than one"},
        {PDF417("A", "B") PDF417("C", "D"), "more than one"},
        {"%" OBJECT "?" PDF417("A", "B"), "more than one"},
        {HEADER "DAQ00123456\nDCSSAMPLE\r", "driver's license"},
        {HEADER "DAQ001234567" SUBFILE, "no CIN"},
        {HEADER "DCSSAMPLE" SUBFILE, "no CIN"},
        {HEADER "DAQ00123456\nDBA13302035" SUBFILE, "not a date"},
        {HEADER "DAQ00123456\rZTZTADFC10118C010" KEY "00C10108C20100", "damaged"},
    };
    g_autofree char *endless = g_strnfill(SCAN_MAX_BYTES + 1, 'A');
    struct scan scan;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_refused(scan_parse(span_of_string(cases[i][0]), &scan, &why), &why, cases[i][1]);
        assert_null(strstr(why.message, "AABBCC"));
        check_key(scan.tpk, "00000000000000000000000000000000");
    }
    assert_refused(scan_parse(span_of_string(endless), &scan, &why), &why, "at most 8192");
    for (size_t len = 0; len < strlen(PDF417("A", "B")) - 1; len++)
        assert_false(scan_parse(span_of(PDF417("A", "B"), len), &scan, &why));
}

static void a_key_alone_has_several_spellings(void **state G_GNUC_UNUSED)
{
    static const char *const good[] = {KEY,
                                       "0x00112233445566778899aabbccddeeff",
                                       "0011-2233 4455:6677 8899 AABB CCDD EEFF",
                                       OBJECT,
                                       "5318" OBJECT,
                                       "ABEiM0RVZneImaq7zN3u/w==",
                                       "wBAAESIzRFVmd4iZqrvM3e7/wQEIwgEA"};
    static const char *const bad[] = {"",
                                      KEY "00",
                                      "0011223344556677889900",
                                      "00-11-22-33-44-55-66-77-88-99-00",
                                      OBJECT "00",
                                      "ABEiM0RVZneImaq7zN3u",
                                      "0x00112233445566778899"};
    uint8_t tpk[TPK_BYTES];

    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        memset(tpk, 0, sizeof tpk);
        assert_true(scan_parse_tpk(span_of_string(good[i]), tpk));
        check_key(tpk, KEY);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_false(scan_parse_tpk(span_of_string(bad[i]), tpk));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_card_is_read),
        cmocka_unit_test(a_keyboard_scanner_may_change_the_control_characters),
        cmocka_unit_test(elements_may_be_more_or_in_another_order),
        cmocka_unit_test(a_name_that_holds_a_tag_is_right_or_left_out),
        cmocka_unit_test(a_stripe_gives_only_the_key),
        cmocka_unit_test(a_bad_scan_is_refused_and_not_quoted),
        cmocka_unit_test(a_key_alone_has_several_spellings),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
