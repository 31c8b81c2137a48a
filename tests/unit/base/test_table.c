#include "unit.h"

#include "base/table.h"
#include "verdicts.h"

static struct verdict why;

static size_t more_than_one_cell(const struct table_row *row)
{
    return row->count > 1;
}

static bool describe(const struct table_row *row, void *context, struct verdict *unused G_GNUC_UNUSED)
{
    g_string_append_printf(context, "%zu", row->line);
    for (size_t i = 0; i < row->count; i++)
        g_string_append_printf(context, row->as_text[i] ? "{%s}" : "[%s]", row->cells[i]);
    g_string_append(context, row->ended ? " " : "");
    return true;
}

static void check(const char *file, const char *expected)
{
    g_autoptr(GString) rows = g_string_new(NULL);
    struct span text = span_of_string(file);

    if (table_read(text, table_separator(text, more_than_one_cell), describe, rows, &why))
        assert_string_equal(rows->str, expected);
    else
        assert_contains(why.message, expected);
}

static void rows_have_their_cells_and_real_lines(void **state G_GNUC_UNUSED)
{
    check("a,b\r\n\r\n , ,\n\"c\r\n\r\nd\",\" e, \"\"f\"\"\",,\rg", "1[a][b] 4[c\n\nd][e, \"f\"] 7[g]");
    check("=\"007\",\"=\"\"008\"\"\",'009,'Aukai,=1+1,'D70339DAA1822C10\n",
          "1{007}{008}{009}['Aukai][=1+1]{D70339DAA1822C10} ");
    check(",a,,b\n", "1[][a][][b] ");
}

static void the_separator_is_found_or_declared(void **state G_GNUC_UNUSED)
{
    check("a;b\n1,5;2\n", "1[a][b] 2[1,5][2] ");
    check("a\t\tb\n\"1\"\t\t2\n", "1[a][][b] 2[1][][2] ");
    check("a|b\n", "1[a][b] ");
    check("sep=;\na,b\n", "2[a,b] ");
    check("\"SEP=:\"\r\na:b\n", "2[a][b] ");
    check("sep=tember\n", "1[sep=tember] ");
}

static void a_stray_quote_swallows_no_rows(void **state G_GNUC_UNUSED)
{
    check("a,b\n1,\"open\n2,x\n", "Line 2 is cut short, or has a quotation mark");
    check("a,b\n1,\"open\n2,x\n3,\"SAMPLE, WORKER\"\n", "Line 2 is cut short, or has a quotation mark");
    check("a,b\n\"Bud\" Sample,x,\"y\"\n", "Line 2 is cut short, or has a quotation mark");
    check("\"a\nb\",=\"1\"\n", "1[a\nb]{1} ");
    check("a,5'11\" tall\n", "1[a][5'11\" tall] ");
}

static void a_row_has_limits(void **state G_GNUC_UNUSED)
{
    g_autofree char *longest = g_strnfill(TABLE_MAX_ROW_BYTES - 1, ',');
    g_autofree char *too_long = g_strnfill(TABLE_MAX_ROW_BYTES, 'x');
    g_autofree char *open = g_strnfill(TABLE_MAX_ROW_BYTES + 1, '\n');

    longest[0] = 'a';
    check(longest, "1[a]");
    longest[TABLE_MAX_COLUMNS + 1] = 'b';
    check(longest, "more than the limit of 1024 columns");
    check(too_long, "Line 1 is longer than the limit");
    open[0] = open[TABLE_MAX_ROW_BYTES] = '"';
    check(open, "quotation mark");
}

static void other_files_and_lost_digits_are_known(void **state G_GNUC_UNUSED)
{
    assert_true(table_is_plausible(span_of_string("a"), &why));
    assert_refused(table_is_plausible(span_of_string(" \r\n"), &why), &why, "empty");
    assert_refused(table_is_plausible(span_of_string("\n<!DOCTYPE html>"), &why), &why, "web page");
    assert_true(table_is_scientific("7.0995E+13") && table_is_scientific("7,1e13")
                && table_is_scientific("7E+13"));
    assert_false(table_is_scientific("7E13AB") || table_is_scientific("7") || table_is_scientific(""));
}

static void no_written_cell_is_a_formula(void **state G_GNUC_UNUSED)
{
    static const char *const cells[] = {"plain", NULL,  "=1+1",    "+1",        "-1", "@a",
                                        " =1",   "\tx", "a,\"b\"", "=A(\"x\")", "a;b"};
    g_autoptr(GString) out = g_string_new(NULL);

    table_write_row(out, cells, G_N_ELEMENTS(cells));
    assert_string_equal(
        out->str, "plain,,'=1+1,'+1,'-1,'@a,' =1,\"'\tx\",\"a,\"\"b\"\"\",\"'=A(\"\"x\"\")\",\"a;b\"\r\n");
}

static void what_is_written_reads_back(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 300; round++) {
        char cells[2][10] = {"a.......z", "a.......z"};
        g_autoptr(GString) file = g_string_new("sep=,\n");

        for (size_t i = 0; i < 14; i++)
            cells[i / 7][1 + i % 7] = "x,;\"\n\t '="[g_rand_int_range(random, 0, 9)];
        table_write_row(file, (const char *[]){cells[0], cells[1]}, 2);
        g_autofree char *expected = g_strdup_printf("2[%s][%s] ", cells[0], cells[1]);
        check(file->str, expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_have_their_cells_and_real_lines),
        cmocka_unit_test(the_separator_is_found_or_declared),
        cmocka_unit_test(a_stray_quote_swallows_no_rows),
        cmocka_unit_test(a_row_has_limits),
        cmocka_unit_test(other_files_and_lost_digits_are_known),
        cmocka_unit_test(no_written_cell_is_a_formula),
        cmocka_unit_test(what_is_written_reads_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
