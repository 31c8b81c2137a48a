#include "unit.h"

#include "lists/canceled.h"
#include "shared_data.h"

#define A "D70339DAA1822C10842125A1685821084216C1B9870339A3EB"
#define B "D70339DAA1822C10860185A1685AA1110210F03C870339A3F5"
#define A_ID 70995012000004
#define CCL A ",20Aug2012\r\n" B ",03Feb2021\r\n"
#define VCCL "=\"00000042\"\r\n=\"01234567\"\r\n=\"17042536\"\r\n"

static struct verdict why;

static struct canceled_list *parsed(enum list_kind kind, const char *file)
{
    struct canceled_list *list = canceled_list_parse(kind, span_of_string(file), &why);

    assert_accepted(list != NULL, &why);
    return list;
}

static void check_same(enum list_kind kind, const char *file, const char *expected)
{
    struct canceled_list *list = parsed(kind, file);
    g_autoptr(GString) text = canceled_list_format(list);

    assert_string_equal(text->str, expected);
    canceled_list_unref(list);
}

static void check_refused(enum list_kind kind, const char *file, const char *cause)
{
    assert_refused(canceled_list_parse(kind, span_of_string(file), &why) != NULL, &why, cause);
}

static void the_real_vccl_is_read(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) file = shared_file("lists/VCCL.CSV");
    struct canceled_list *list = parsed(LIST_VCCL, (const char *)file.data);

    assert_int_equal(canceled_list_count(list), 156190);
    assert_true(canceled_list_has(list, 17042536, NULL));
    assert_true(canceled_list_has(list, 19746822, NULL));
    assert_true(canceled_list_has(list, 26370336, NULL));
    assert_false(canceled_list_has(list, 11111111, NULL));
    canceled_list_unref(list);
}

static void a_ccl_survives_a_spreadsheet(void **state G_GNUC_UNUSED)
{
    static const char *const files[] = {
        CCL,
        "\ufeff" B ",03FEB2021\n\n" A ",20aug2012",
        CCL CCL,
        "FASC-N;Date;;\r\n" A ";20.08.2012;;\r\n" B ";03.02.2021;;\r\n;;;\r\n",
        "Canceled cards, March 2023\nExported,3/1/2023\n\nFASC-N,Date\n\"" A "\",8/20/12\n\"" B "\",2/3/21",
        "CCL 2023-03-01\n" A "\t20-Aug-12\n" B "\t3-Feb-21\n",
        "sep=;\n" A ";Aug 20, 2012\n" B ";Feb 3, 2021\n",
        A ",41141\n" B ",44230\n",
        ",date,fascn,remark\n0,2012-08-20," A ",lost\n1,2021-02-03 00:00:00," B "\n",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        check_same(LIST_CCL, files[i], CCL);
}

static void a_date_is_right_or_left_out(void **state G_GNUC_UNUSED)
{
    check_same(LIST_CCL, A ",1/2/2012\n" B ",3/3/2021\n", A ",\r\n" B ",03Mar2021\r\n");
    check_same(LIST_CCL, A ",\r\n" B ",03Mar2021\r\n", A ",\r\n" B ",03Mar2021\r\n");
    check_same(LIST_CCL, A "\n" B "\n", A ",\r\n" B ",\r\n");
    check_same(LIST_CCL, A ",13/2/2012\n" B ",2/13/2021\n" A ",1/2/2010\n",
               A ",13Feb2012\r\n" B ",13Feb2021\r\n");
}

static void the_ccl_cancels_by_id_from_the_earliest_date(void **state G_GNUC_UNUSED)
{
    struct canceled_list *list = parsed(
        LIST_CCL, A ",20Aug2012\n7099-5012-000004-1-2-0000006163-1-7099-2,01Jan2012\n7099-5012-000004,\n");
    g_autoptr(GString) text = canceled_list_format(list);
    civil_date since;

    assert_int_equal(canceled_list_count(list), 1);
    assert_true(canceled_list_has(list, A_ID, &since));
    assert_int_equal(since, 20120101);
    assert_false(canceled_list_has(list, A_ID + 1, &since));
    assert_int_equal(since, 0);
    assert_contains(text->str, A ",20Aug2012");
    assert_ptr_equal(canceled_list_ref(list), list);
    canceled_list_unref(list);
    assert_false(canceled_list_has(list, A_ID - 1, NULL));
    canceled_list_unref(list);
    canceled_list_unref(NULL);
}

static void a_vccl_survives_a_spreadsheet(void **state G_GNUC_UNUSED)
{
    static const char *const files[] = {
        VCCL,
        "\"=\"\"00000042\"\"\"\n\"=\"\"01234567\"\"\"\n\"=\"\"17042536\"\"\"",
        "CIN\n17042536\n00000042\n'01234567\n",
        "42\n1234567\n17042536",
        "VCCL of 1 March 2023\n\n17042536,,\n42,,\n1234567,,\n",
        "42.0\n1234567.0\n1.7042536E+07\n",
        "42\n\"1,234,567\"\n\"17,042,536\"\n",
        "42\n1,234,567\n17,042,536\n",
        "1,=\"00000042\",lost\n2,=\"01234567\"\n3,=\"17042536\"\n",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        check_same(LIST_VCCL, files[i], VCCL);
}

static void a_bad_list_is_refused_by_line_and_cause(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) prose = g_string_new(NULL);

    check_refused(LIST_CCL, "", "empty");
    check_refused(LIST_CCL, "FASC-N,Date\n", "empty of cards");
    check_refused(LIST_CCL, "<html>" CCL, "web page");
    check_refused(LIST_CCL, "PK\3\4", "workbook");
    check_refused(LIST_CCL, VCCL, "Line 1 has a CIN, as a VCCL does");
    check_refused(LIST_VCCL, CCL, "Import this file as ccl");
    check_refused(LIST_VCCL, A ",20120820\n", "Import this file as ccl");
    check_refused(LIST_CCL, "fascn,expires\n" A ",2030-01-31\n", "header of a roster");
    check_refused(LIST_CCL, "7.0995E+13,20Aug2012\n", "Line 1 has 7.0995E+13");
    check_refused(LIST_VCCL, "17042536\n1.70425E+07\n", "Line 2 has 1.70425E+07");
    check_refused(LIST_CCL, CCL "D70339DAA1822C10842125A1685821084216C1B9870339A3EA,20Aug2012\n",
                  "Line 3: The FASC-N is damaged");
    check_refused(LIST_CCL, CCL A "\n" CCL, "Line 3 is cut short");
    check_refused(LIST_CCL, CCL A ",20Aug20\n" CCL, "Line 3 of the CCL is cut short");
    check_refused(LIST_CCL, A ",20Aug2012," B ",20Aug2012\n", "second long number");
    check_refused(LIST_VCCL, "17042536,17042537\n", "second long number");
    check_refused(LIST_VCCL, VCCL "Total\n", "Line 4");
    check_refused(LIST_VCCL, VCCL "170425\n" VCCL, "Line 4 of the VCCL is cut short");
    check_refused(LIST_VCCL, "17042536\n170425\n", "Line 2, the last");
    check_refused(LIST_VCCL, "170425361\n17042536\n", "Line 1");
    for (int i = 0; i < 60; i++)
        g_string_append(prose, "Some words.\n");
    check_refused(LIST_VCCL, prose->str, "names no card up to line 51");
}

static void a_list_cut_inside_a_row_is_refused(void **state G_GNUC_UNUSED)
{
    static const struct {
        enum list_kind kind;
        const char *row;
    } cases[] = {{LIST_CCL, A ",20Aug2012"},   {LIST_CCL, A ",8/20/2012"}, {LIST_CCL, A ",2012-08-20"},
                 {LIST_VCCL, "=\"17042536\""}, {LIST_VCCL, "17042536"},    {LIST_VCCL, "\"17042536\""}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (int len = 1; cases[i].row[len] != '\0'; len++) {
            g_autofree char *file = g_strdup_printf("%s\n%.*s", cases[i].row, len, cases[i].row);

            check_refused(cases[i].kind, file, "Line 2");
        }
    }
}

static void a_damaged_first_row_is_no_title(void **state G_GNUC_UNUSED)
{
    static const char *const rows[] = {
        "#VALUE!,20Aug2012", "garbage,20Aug2012",     ",20Aug2012", "20Aug2012", "Aug2012",
        "A3EB,20Aug2012",    "D70339DAA1822C1O842125"};
    static const char *const cins[] = {"=\"1704",      "1704253O", "x17042536",
                                       "CIN 17042536", "########", "536\""};

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autofree char *file = g_strconcat(rows[i], "\n" CCL, NULL);

        check_refused(LIST_CCL, file, "Line 1");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cins); i++) {
        g_autofree char *file = g_strconcat(cins[i], "\n" VCCL, NULL);

        check_refused(LIST_VCCL, file, "Line 1");
    }
}

#define DATE ",20Aug2012\n"
#define CUT_A "D70339DAA1822C10842125A1685821"

/* `rows` sound rows of other cards, with `odd` after the first `before` of them. */
static char *ccl_around(const char *odd, int before, int rows)
{
    GString *file = g_string_new(before == 0 ? odd : NULL);
    char hex[FASCN_HEX_SIZE];

    for (int row = 1; row <= rows; row++) {
        struct fascn fascn = fascn_of_id(A_ID + 1000 + (card_id)row, 0);

        g_string_append_printf(file, "%s" DATE "%s", fascn_format_hex(&fascn, hex), row == before ? odd : "");
    }
    return g_string_free(file, FALSE);
}

static void a_damaged_row_in_a_thousand_is_borne_and_named(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *row;
        bool cancels;
    } cases[] = {
        {CUT_A DATE, true},
        {"D70339DAA1822C10842125" DATE, true},
        {"D70339DAA1822C10842125A1685821084216C1B9870339A3EA" DATE, true},
        {"D70339DAA1822C10842125A168582108421#C1B9870339A3EB" DATE, true},
        {A "\n", true},
        {A ",20Aug20\n", true},
        {A ",soon\n", true},
        {B ",20Aug2012," A DATE, true},
        {B ",20Aug2012" A DATE, true},
        {"\"" A DATE, true},
        {"\"" A "\"\"" DATE, true},
        {A ",\"20Aug2012\n", true},
        {A ",20Aug2012,\"lost\n", true},
        {"\x81" A DATE, true},
        {"\"\n", false},
        {"D70339DAA1822C1084212" DATE, false},
        {"D70339DAA1822C10842025A1685821084216C1B9870339A3EB" DATE, false},
        {"D70339DAA1822C1084212A1685821084216C1B9870339A3EB" DATE, false},
        {"garbage" DATE, false},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (int before = 0; before <= 500; before += 500) {
            /* The first row sets how dates are spelled. */
            if (before == 0 && g_str_has_suffix(cases[i].row, "Aug20\n"))
                continue;
            g_autofree char *file = ccl_around(cases[i].row, before, 999);
            g_autofree char *shorter = ccl_around(cases[i].row, before, 998);
            struct canceled_list *list = parsed(LIST_CCL, file);

            assert_int_equal(canceled_list_has(list, A_ID, NULL), cases[i].cancels);
            assert_true(cases[i].cancels || canceled_list_count(list) == 999);
            assert_contains(canceled_list_warning(list), before == 0 ? "line 1." : "line 501.");
            assert_contains(canceled_list_warning(list),
                            cases[i].cancels ? "read in each" : "may be missing");
            canceled_list_unref(list);
            check_refused(LIST_CCL, shorter, before == 0 ? "Line 1" : "Line 501");
        }
    }
}

static void a_long_list_is_still_refused_if_rows_may_be_lost(void **state G_GNUC_UNUSED)
{
    g_autofree char *damaged_last = ccl_around(CUT_A ",20Aug2012", 2000, 2000);
    g_autofree char *three = ccl_around(CUT_A DATE CUT_A DATE CUT_A DATE, 9, 2000);
    struct canceled_list *list = parsed(LIST_CCL, damaged_last);

    assert_contains(canceled_list_warning(list), "line 2001");
    canceled_list_unref(list);
    check_refused(LIST_CCL, three, "More than 1 row in 1000 is damaged. Line 10");
    for (size_t len = 1; len < strlen(A ",20Aug2012"); len++) {
        g_autofree char *start = g_strndup(A DATE, len), *cut = ccl_around(start, 1000, 1000);

        check_refused(LIST_CCL, cut, "Line 1001");
    }
}

/* As ccl_around, with 2,000 rows. A ~ stands for a NUL. NULL if the list is refused. */
static struct canceled_list *list_around(enum list_kind kind, const char *odd, int before)
{
    g_autofree char *ccl = ccl_around(odd, before, 2000);
    g_autoptr(GString) file = g_string_new(kind == LIST_CCL ? ccl : before == 0 ? odd : NULL);

    for (int row = 1; kind == LIST_VCCL && row <= 2000; row++)
        g_string_append_printf(file, "=\"%d\"\n%s", 30000000 + row, row == before ? odd : "");
    g_strdelimit(file->str, "~", '\0');
    return canceled_list_parse(kind, span_of(file->str, file->len), &why);
}

static void a_stray_quote_or_nul_costs_no_other_row(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *rows;
        size_t cards;
        const char *warning;
    } cases[] = {
        {CUT_A "~21084216C1B9870339A3EB" DATE, 1, "read in each"},
        {A ",20Aug2012~" B DATE, 2, "read in each"},
        {A ",20Aug2012,lo~~~~~~~~st\n", 1, "may be missing"},
        {"\"" A DATE B "\"" DATE, 2, "damaged rows"},
        {A ",20Aug2012,\"lost\n" B ",20Aug2012,5\"\n", 2, "a damaged row"},
        {A ",20Aug2012,\"lost\nat sea\"\n", 1, NULL},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (int before = 0; before < 2000; before += 1000) {
            struct canceled_list *list = list_around(LIST_CCL, cases[i].rows, before);

            assert_accepted(list != NULL, &why);
            assert_int_equal(canceled_list_count(list), 2000 + cases[i].cards);
            if (cases[i].warning != NULL)
                assert_contains(canceled_list_warning(list), cases[i].warning);
            else
                assert_null(canceled_list_warning(list));
            canceled_list_unref(list);
        }
    }
}

static void a_zeroed_block_or_a_cut_end_is_refused(void **state G_GNUC_UNUSED)
{
    g_autofree char *zeros = g_strnfill(512, '~');
    struct canceled_list *list = list_around(LIST_CCL, A ",20Aug~012\n", 2000);

    assert_accepted(list != NULL, &why);
    canceled_list_unref(list);
    assert_refused(list_around(LIST_CCL, A ",20Aug~\n", 2000) != NULL, &why, "Line 2001");
    assert_refused(list_around(LIST_CCL, zeros, 9) != NULL, &why, "Line 10");
}

static void a_vccl_bears_no_damaged_row(void **state G_GNUC_UNUSED)
{
    static const char *const rows[] = {"=\"1704~536\"\n", "=\"170425\"\n", "Lost\n"};

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        assert_refused(list_around(LIST_VCCL, rows[i], 9) != NULL, &why, "ine 10");
}

#define KEYS 200

static struct canceled_list *random_ccl(GRand *random, bool has[KEYS])
{
    g_autoptr(GString) file = g_string_new(NULL);
    char hex[FASCN_HEX_SIZE];

    for (int rows = g_rand_int_range(random, 1, KEYS); rows > 0; rows--) {
        int key = g_rand_int_range(random, 0, KEYS);
        struct fascn fascn = fascn_of_id(A_ID + (card_id)key, g_rand_int(random) % 3);

        has[key] = true;
        g_string_append_printf(file, "%s,%02dAug2012\n", fascn_format_hex(&fascn, hex), 1 + rows % 28);
    }
    return parsed(LIST_CCL, file->str);
}

static void random_lists_agree_with_plain_sets(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 50; round++) {
        bool had[KEYS] = {0}, has[KEYS] = {0};
        struct canceled_list *before = random_ccl(random, had), *after = random_ccl(random, has);
        size_t count = 0, added, removed;

        canceled_list_compare(before, after, &added, &removed);
        for (int key = 0; key < KEYS; key++) {
            assert_int_equal(canceled_list_has(after, A_ID + (card_id)key, NULL), has[key]);
            count += has[key];
            added -= has[key] && !had[key];
            removed -= had[key] && !has[key];
        }
        assert_true(added == 0 && removed == 0 && canceled_list_count(after) == count);
        canceled_list_compare(NULL, after, &added, &removed);
        assert_true(added == count && removed == 0);
        canceled_list_unref(before);
        canceled_list_unref(after);
    }
}

static void kinds_have_words(void **state G_GNUC_UNUSED)
{
    enum list_kind kind;

    assert_true(list_kind_parse("VCCL", &kind));
    assert_string_equal(list_kind_word(kind), "vccl");
    assert_string_equal(list_kind_title(LIST_CRL), "CRL");
    assert_false(list_kind_parse("cc", &kind));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_real_vccl_is_read),
        cmocka_unit_test(a_ccl_survives_a_spreadsheet),
        cmocka_unit_test(a_date_is_right_or_left_out),
        cmocka_unit_test(the_ccl_cancels_by_id_from_the_earliest_date),
        cmocka_unit_test(a_vccl_survives_a_spreadsheet),
        cmocka_unit_test(a_bad_list_is_refused_by_line_and_cause),
        cmocka_unit_test(a_list_cut_inside_a_row_is_refused),
        cmocka_unit_test(a_damaged_first_row_is_no_title),
        cmocka_unit_test(a_damaged_row_in_a_thousand_is_borne_and_named),
        cmocka_unit_test(a_long_list_is_still_refused_if_rows_may_be_lost),
        cmocka_unit_test(a_stray_quote_or_nul_costs_no_other_row),
        cmocka_unit_test(a_zeroed_block_or_a_cut_end_is_refused),
        cmocka_unit_test(a_vccl_bears_no_damaged_row),
        cmocka_unit_test(random_lists_agree_with_plain_sets),
        cmocka_unit_test(kinds_have_words),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
