#include "unit.h"

#include "base/text.h"
#include "verdicts.h"

#define SAMPLE "name,city\r\nMU\u00d1OZ,Qu\u00e9bec \u20ac\r\n"
#define BYTES(literal) span_of(literal, sizeof(literal) - 1)

static struct verdict why;

static void check_decoded(struct span bytes, const char *expected)
{
    g_auto(blob_t) utf8 = {0};

    assert_accepted(text_decode(bytes, &utf8, &why), &why);
    assert_string_equal(utf8.data, expected);
}

static void check_refused(struct span bytes, const char *cause)
{
    struct blob utf8;

    assert_refused(text_decode(bytes, &utf8, &why), &why, cause);
}

static void every_encoding_gives_the_same_text(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {{"UTF-8", SAMPLE},
                                           {"UTF-8", "\ufeff" SAMPLE},
                                           {"UTF-8", SAMPLE "\x1a"},
                                           {"WINDOWS-1252", SAMPLE},
                                           {"UTF-16LE", SAMPLE},
                                           {"UTF-16BE", SAMPLE},
                                           {"UTF-16LE", "\ufeff" SAMPLE},
                                           {"UTF-16BE", "\ufeff" SAMPLE},
                                           {"UTF-32LE", "\ufeff" SAMPLE},
                                           {"UTF-32BE", "\ufeff" SAMPLE}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        gsize len;
        g_autofree char *bytes = g_convert(cases[i][1], -1, cases[i][0], "UTF-8", NULL, &len, NULL);

        check_decoded(span_of(bytes, len), SAMPLE);
    }
    check_decoded(span_of_string(NULL), "");
    check_decoded(BYTES("ends in a NUL\0"), "ends in a NUL");
}

static void utf8_is_not_copied_and_a_guess_is_told(void **state G_GNUC_UNUSED)
{
    struct span bytes = span_of_string(SAMPLE);
    struct text_view view;

    assert_true(text_view(bytes, &view, &why));
    assert_ptr_equal(view.utf8.data, bytes.data);
    assert_int_equal(view.guessed_line, 0);
    assert_true(text_view(span_of_string("one\r\ntwo\rthr\xe9\n"), &view, &why));
    assert_int_equal(view.guessed_line, 3);
    blob_free(&view.storage);
}

static void what_is_not_text_is_refused_by_name(void **state G_GNUC_UNUSED)
{
    check_refused(BYTES("PK\3\4\x14\0"), ".xlsx");
    check_refused(BYTES("\x1f\x8b\x08\0"), "gzip");
    check_refused(BYTES("%PDF-1.4"), "PDF");
    check_refused(BYTES("first line\nsecond\0 line and more"), "line 2 has a NUL");
    check_refused(BYTES("cut, then padded\0\0\0\0"), "NUL");
    check_refused(BYTES("\xff\xfe"
                        "a\0\n\0b"),
                  "Line 2 is damaged, or is not in UTF-16LE");
    check_refused(BYTES("Jos\xc3\xa9\nJos\xe9\n"), "Line 2 is not UTF-8");
    check_refused(BYTES("\xc8\xe2\xe0\xed\xee\xe2"), "mixed or unknown");
    check_refused(BYTES("a\nM\x81ller"), "Line 2");
}

static void lines_end_in_three_ways(void **state G_GNUC_UNUSED)
{
    g_autofree char *text = g_strdup_printf("a\r\n\n%255s\r\n%1000s\rlast", "", "");
    static const size_t lengths[] = {1, 0, 255, 1000, 4};
    struct span rest = span_of_string(text), line;

    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        assert_true(text_take_line(&rest, &line));
        assert_int_equal(line.len, lengths[i]);
    }
    assert_false(text_take_line(&rest, &line));
}

static void check_clean(struct span text, size_t limit, const char *expected)
{
    g_autofree char *clean = text_clean(text, limit);

    assert_string_equal(clean != NULL ? clean : "(null)", expected);
}

static void clean_text_is_one_safe_line(void **state G_GNUC_UNUSED)
{
    check_clean(BYTES("\u00a0 \1SAMPLE,\nJOS\u00c9\1\t\u200b"), 99, "SAMPLE, JOS\u00c9");
    check_clean(BYTES("a\x1b[2Jb\xe2\x80\xae"
                      "c\0d\xc2\x9b"
                      "e"),
                99, "a [2Jb c d e");
    check_clean(BYTES("a\xff\xed\xa0\x80z\xc3"), 99, "a\ufffd\ufffd\ufffd\ufffdz\ufffd");
    check_clean(BYTES("VAN\u00a0WYK\u202fJR"), 99, "VAN WYK JR");
    check_clean(BYTES("ab \u00e9"), 4, "ab");
    check_clean(BYTES("ab \u00e9"), 5, "ab \u00e9");
    check_clean(span_of_string(NULL), 5, "");
}

static void any_bytes_come_out_as_valid_text(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    uint8_t bytes[24];

    for (size_t round = 0; round < 5000; round++) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)g_rand_int(random);
        g_autofree char *clean = text_clean(span_of(bytes, sizeof bytes), round % 40);
        g_autofree char *again = text_clean(span_of_string(clean), round % 40);

        assert_true(g_utf8_validate(clean, -1, NULL));
        assert_true(strlen(clean) <= round % 40);
        assert_string_equal(again, clean);
    }
}

static void the_nearest_word_is_near(void **state G_GNUC_UNUSED)
{
    static const char *const words[] = {"state_dir", "list", "listen", "log", NULL};
    g_autofree char *endless = g_strnfill(1000, 'l');

    assert_string_equal(text_nearest("State-Dir", words), "state_dir");
    assert_string_equal(text_nearest("lsit", words), "list");
    assert_string_equal(text_nearest("listem", words), "listen");
    assert_null(text_nearest("database", words));
    assert_null(text_nearest("", words));
    assert_null(text_nearest(endless, words));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(utf8_is_not_copied_and_a_guess_is_told),
        cmocka_unit_test(what_is_not_text_is_refused_by_name),
        cmocka_unit_test(lines_end_in_three_ways),
        cmocka_unit_test(clean_text_is_one_safe_line),
        cmocka_unit_test(any_bytes_come_out_as_valid_text),
        cmocka_unit_test(the_nearest_word_is_near),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
