#include "twicctl/cli/columns.h"

#include "base/calendar.h"
#include "base/text.h"
#include "twicctl/cli/output.h"

#define CELL_MAX_BYTES (4 * KIB)
#define GAP 2

static void append_scalar(GString *text, const json_t *value)
{
    if (json_is_string(value))
        g_string_append(text, json_string_value(value));
    else if (json_is_integer(value))
        g_string_append_printf(text, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_boolean(value))
        g_string_append(text, json_is_true(value) ? "yes" : "no");
}

char *cell_plain(const json_t *row, const char *member)
{
    const json_t *value = json_object_get(row, member);
    GString *text = g_string_new(NULL);

    append_scalar(text, value);
    for (size_t i = 0; i < json_array_size(value); i++) {
        g_string_append(text, i > 0 ? "," : "");
        append_scalar(text, json_array_get(value, i));
    }
    return g_string_free(text, false);
}

char *cell_time(const json_t *row, const char *member)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(member_text(row, member), NULL);
    g_autoptr(GDateTime) local = time != NULL ? g_date_time_to_local(time) : NULL;

    return local != NULL ? g_date_time_format(local, "%Y-%m-%d %H:%M %Z") : cell_plain(row, member);
}

char *cell_duration(const json_t *row, const char *member)
{
    char text[DURATION_TEXT_SIZE];

    if (!json_is_integer(json_object_get(row, member)))
        return g_strdup("");
    return g_strdup(duration_format(member_number(row, member), text));
}

static char *cell_text(const json_t *row, const struct column *column)
{
    g_autofree char *text = (column->format != NULL ? column->format : cell_plain)(row, column->member);

    return text_clean(span_of_string(text), CELL_MAX_BYTES);
}

/* The places that valid UTF-8 takes on a terminal. */
static size_t text_width(const char *text)
{
    size_t width = 0;

    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        gunichar letter = g_utf8_get_char(text);

        width += letter < 0x80 ? 1 : g_unichar_iswide(letter) ? 2 : !g_unichar_iszerowidth(letter);
    }
    return width;
}

static void append_padded(GString *line, const char *text, size_t width)
{
    g_string_append(line, text);
    for (size_t used = text_width(text); used < width + GAP; used++)
        g_string_append_c(line, ' ');
}

static size_t column_width(const json_t *rows, const struct column *column)
{
    size_t width = text_width(column->title);

    for (size_t i = 0; i < json_array_size(rows); i++) {
        g_autofree char *text = cell_text(json_array_get(rows, i), column);

        width = MAX(width, text_width(text));
    }
    return width;
}

/* With no `row`, the titles. */
static void print_row(const json_t *row, const struct column *columns, const GArray *widths)
{
    g_autoptr(GString) line = g_string_new(NULL);

    for (size_t i = 0; i < widths->len; i++) {
        g_autofree char *text =
            row != NULL ? cell_text(row, &columns[i]) : g_ascii_strup(columns[i].title, -1);

        append_padded(line, text[0] != '\0' ? text : "-", g_array_index(widths, size_t, i));
    }
    output_line("%s", line->str);
}

void columns_print_page(const json_t *rows, const struct column *columns, GArray *widths)
{
    bool first = widths->len == 0;

    for (size_t i = 0; columns[i].title != NULL; i++) {
        size_t width = column_width(rows, &columns[i]);

        if (first)
            g_array_append_val(widths, width);
        g_array_index(widths, size_t, i) = MAX(g_array_index(widths, size_t, i), width);
    }
    if (first)
        print_row(NULL, columns, widths);
    for (size_t i = 0; i < json_array_size(rows); i++)
        print_row(json_array_get(rows, i), columns, widths);
}

void columns_print_table(const json_t *rows, const struct column *columns, const char *if_empty)
{
    g_autoptr(GArray) widths = g_array_new(false, false, sizeof(size_t));

    if (json_array_size(rows) > 0)
        columns_print_page(rows, columns, widths);
    else if (if_empty != NULL)
        output_line("%s", if_empty);
}

void columns_print_fields(const json_t *object, const struct column *columns)
{
    size_t width = 0;

    for (const struct column *column = columns; column->title != NULL; column++)
        width = MAX(width, text_width(column->title));
    for (const struct column *column = columns; column->title != NULL; column++) {
        g_autofree char *text = cell_text(object, column);

        if (text[0] != '\0')
            output_line("%-*s%s", (int)(width + GAP), column->title, text);
    }
}
