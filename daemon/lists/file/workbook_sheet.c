/* The cells of one sheet (ECMA-376 part 1, 18.3.1). */
#include <string.h>

#include "lists/file/merged_cells.h"
#include "lists/file/workbook.h"

#define LETTERS 26
#define LINE_MAX_NUMBER UINT32_MAX

enum cell_type {
    CELL_NUMBER,
    CELL_SHARED_STRING,
    CELL_BOOLEAN,
    CELL_TEXT, /* also a formula's text, an error such as #N/A, and a date in ISO 8601 */
};

struct reading {
    struct workbook *workbook;
    struct cell_store *out;
    size_t max_rows;
    GArray *merges; /* struct merge */

    uint64_t line;
    size_t row_bytes, next_column;

    size_t column;
    enum cell_type type;
    struct number_format format;
    bool in_cell, in_phonetic_run;
    size_t formula_len; /* of the text that was collected, how much is the formula and not its value */
};

/* The part is hot, and its names are a letter or two. */
static bool is(const char *name, const char *wanted)
{
    return name[0] == wanted[0] && strcmp(name, wanted) == 0;
}

static bool start_row(struct reading *reading, const char **attributes, struct verdict *why)
{
    const char *number = part_attribute(attributes, "r");

    reading->line = *number != '\0' ? g_ascii_strtoull(number, NULL, 10) : reading->line + 1;
    return (reading->line > 0 && reading->line <= LINE_MAX_NUMBER && reading->next_column == 0)
        || workbook_damaged(why);
}

/* From 1, or 0 if the place has no letters. */
static size_t take_column(const char **place)
{
    size_t number = 0;

    for (size_t i = 0; i < strlen("XFD") && g_ascii_isalpha(**place); i++)
        number = number * LETTERS + (size_t)(g_ascii_toupper(*(*place)++) - 'A' + 1);
    return number;
}

/* A range such as D2:D4. */
static bool add_merge(struct reading *reading, const char *range, struct verdict *why)
{
    const char *last = strchr(range, ':');
    size_t number = take_column(&range);

    if (last == NULL)
        return true;
    last++;
    if (number == 0 || take_column(&last) == 0)
        return workbook_damaged(why);
    struct merge merge = {number - 1, g_ascii_strtoull(range, NULL, 10), g_ascii_strtoull(last, NULL, 10)};
    if (merge.last_line > merge.first_line && merge.column < TABLE_MAX_COLUMNS)
        g_array_append_val(reading->merges, merge);
    return true;
}

static bool start_cell(struct reading *reading, const char **attributes, struct verdict *why)
{
    const char *place = part_attribute(attributes, "r"), *type = part_attribute(attributes, "t"),
               *style = part_attribute(attributes, "s");
    const GArray *formats = reading->workbook->formats;
    uint64_t style_number = *style != '\0' ? g_ascii_strtoull(style, NULL, 10) : 0;
    size_t number = take_column(&place);

    reading->column = number > 0 ? number - 1 : reading->next_column;
    if (reading->column < reading->next_column || reading->in_cell || reading->line == 0)
        return workbook_damaged(why);
    reading->next_column = reading->column + 1;
    reading->type = *type == '\0' || is(type, "n") ? CELL_NUMBER
        : is(type, "s")                            ? CELL_SHARED_STRING
        : is(type, "b")                            ? CELL_BOOLEAN
                                                   : CELL_TEXT;
    reading->format = style_number < formats->len ? g_array_index(formats, struct number_format, style_number)
                                                  : (struct number_format){0};
    reading->in_cell = true;
    reading->in_phonetic_run = false;
    reading->formula_len = 0;
    return true;
}

static bool start(struct part_reader *reader, const char *name, const char **attributes)
{
    struct reading *reading = reader->context;

    if (is(name, "c"))
        return start_cell(reading, attributes, reader->why);
    if (is(name, "row"))
        return start_row(reading, attributes, reader->why);
    if (!reading->in_cell)
        return !is(name, "mergeCell") || add_merge(reading, part_attribute(attributes, "ref"), reader->why);
    reading->in_phonetic_run |= is(name, "rPh");
    if (is(name, "f") && reader->text->len == 0)
        g_string_append_c(reader->text, '=');
    reader->collecting = is(name, "v") || is(name, "f") || (is(name, "t") && !reading->in_phonetic_run);
    return true;
}

/* A program that computes nothing saves a formula with no value, or with 0. Only one such as ="17042536" can
 * stand for itself. */
static void choose_formula_or_value(struct reading *reading, GString *text)
{
    struct span formula = span_of(text->str, reading->formula_len);
    bool has_value = (text->len > formula.len || reading->type == CELL_TEXT)
        && !(reading->workbook->uncomputed && strcmp(text->str + formula.len, "0") == 0);

    if (value_of_text(formula).len != formula.len) {
        g_string_truncate(text, formula.len);
        reading->type = CELL_TEXT;
    } else if (has_value) {
        g_string_erase(text, 0, (gssize)formula.len);
    } else {
        g_string_assign(text, VALUE_UNCOMPUTED);
        reading->type = CELL_TEXT;
    }
}

static bool shared_string(const struct workbook *workbook, const char *text, struct span *out)
{
    char *end;
    uint64_t number = g_ascii_strtoull(text, &end, 10);

    if (*end != '\0' || number >= workbook->string_offsets->len)
        return false;
    *out = span_of_string(
        cell_store_string(&workbook->strings, g_array_index(workbook->string_offsets, uint32_t, number)));
    return true;
}

static bool cell_value(struct reading *reading, GString *text, struct span *out)
{
    if (reading->formula_len > 0)
        choose_formula_or_value(reading, text);
    *out = (struct span){0};
    if (text->len == 0)
        return true;
    switch (reading->type) {
    case CELL_SHARED_STRING:
        return shared_string(reading->workbook, text->str, out);
    case CELL_BOOLEAN:
        g_string_assign(text, is(text->str, "1") || is(text->str, "true") ? "TRUE" : "FALSE");
        break;
    case CELL_NUMBER:
        value_show_number(text, reading->format, reading->workbook->from_1904);
        break;
    case CELL_TEXT:
        value_unescape(text);
        break;
    }
    *out = value_of_text(span_of(text->str, text->len));
    return true;
}

static bool end_cell(struct reading *reading, GString *text, struct verdict *why)
{
    struct span value;

    reading->in_cell = false;
    if (!cell_value(reading, text, &value))
        return workbook_damaged(why);
    if (value.len == 0)
        return true;
    if (reading->column >= TABLE_MAX_COLUMNS)
        return refuse(why, REASON_MALFORMED, "Line %zu has more than the limit of %d columns.",
                      (size_t)reading->line, TABLE_MAX_COLUMNS);
    reading->row_bytes += value.len + 1;
    if (reading->row_bytes > TABLE_MAX_ROW_BYTES)
        return refuse(why, REASON_MALFORMED, "Line %zu is longer than the limit of %zu bytes.",
                      (size_t)reading->line, TABLE_MAX_ROW_BYTES);
    cell_store_add_cell(reading->out, reading->column, value, reading->type != CELL_NUMBER);
    /* Cells can share one long string, so they may take more room than their XML. */
    return inflate_limit_check(reading->workbook->package.limit, reading->out->used, why);
}

static bool end(struct part_reader *reader, const char *name)
{
    struct reading *reading = reader->context;

    if (is(name, "c")) {
        bool ok = end_cell(reading, reader->text, reader->why);

        g_string_truncate(reader->text, 0);
        return ok;
    }
    if (is(name, "f")) {
        reading->formula_len = reader->text->len;
    } else if (is(name, "row")) {
        if (reading->row_bytes > 0)
            cell_store_end_row(reading->out, (size_t)reading->line);
        reading->row_bytes = reading->next_column = 0;
        reader->done = reading->out->rows == reading->max_rows;
    }
    return !reader->done;
}

bool sheet_read(struct workbook *workbook, const struct sheet *sheet, size_t max_rows, struct cell_store *out,
                struct verdict *why)
{
    g_autoptr(GArray) merges = g_array_new(FALSE, FALSE, sizeof(struct merge));
    struct reading reading = {.workbook = workbook, .out = out, .max_rows = max_rows, .merges = merges};

    return part_read(&workbook->package, sheet->part,
                     &(struct part_reader){.start = start, .end = end, .context = &reading, .why = why})
        && (reading.row_bytes == 0 || workbook_damaged(why))
        && merges_fill_down(merges, workbook->package.limit, out, why);
}
