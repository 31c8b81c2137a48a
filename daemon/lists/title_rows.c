#include "lists/title_rows.h"

#include <string.h>

#include "base/date_column.h"
#include "lists/cells.h"

#define WORD_LETTERS 3

static bool has_digit(const char *text)
{
    return strpbrk(text, DECIMAL_DIGITS) != NULL;
}

static bool is_date(struct span text)
{
    struct date_readings date;

    return date_read(text, &date);
}

/* Letters in a row, one of which is no hex digit. */
static bool has_word(const char *text)
{
    size_t letters = 0;
    bool beyond_hex = false;

    for (; *text != '\0'; text++) {
        bool letter = g_ascii_isalpha(*text) || (uint8_t)*text >= 0x80;

        letters = letter ? letters + 1 : 0;
        beyond_hex = letter && (beyond_hex || !g_ascii_isxdigit(*text));
        if (letters >= WORD_LETTERS && beyond_hex)
            return true;
    }
    return false;
}

static bool may_have_cin(const char *text)
{
    for (size_t len; (text = strpbrk(text, DECIMAL_DIGITS)) != NULL; text += len) {
        len = strspn(text, DECIMAL_DIGITS);
        if (len == CIN_DIGITS && !date_valid((civil_date)g_ascii_strtoull(text, NULL, 10)))
            return true;
    }
    return false;
}

static bool any_cell(const struct table_row *row, bool (*test)(const char *cell))
{
    for (size_t i = 0; i < row->count; i++) {
        if (test(row->cells[i]))
            return true;
    }
    return false;
}

static bool has_any(const char *cell, const char *const *words)
{
    while (*words != NULL && strcasestr(cell, *words) == NULL)
        words++;
    return *words != NULL;
}

static bool names_list_column(const char *cell)
{
    return has_any(cell, (const char *const[]){"fasc", "cin", "card", "number", "serial", NULL});
}

static bool names_roster_column(const char *cell)
{
    return has_any(cell, (const char *const[]){"expir", "tpk", "employer", NULL});
}

/* Such as "#VALUE!", "Aug2012", or anything at all before a date. */
static bool is_doubtful(const struct table_row *row)
{
    const char *first = row->cells[0];
    bool fragment = first[0] == '#' || (has_digit(first) && strlen(first) <= strlen("20Aug2012"));

    return (fragment && strchr(first, ' ') == NULL) || any_cell(row, may_have_cin)
        || (row->count > 1 && is_date(span_of_string(row->cells[1])))
        || (!has_word(first) && any_cell(row, has_digit));
}

enum title_kind title_kind_of(const struct table_row *row)
{
    const char *first = row->cells[0];

    if (any_cell(row, cell_has_long_number) || g_str_has_prefix(first, "=\"") || strcmp(first, "=") == 0
        || (has_digit(first) && !has_word(first) && !is_date(span_of_string(first))))
        return TITLE_NONE;
    if (!any_cell(row, has_digit) && any_cell(row, names_list_column))
        return row->count > 1 && any_cell(row, names_roster_column) ? TITLE_ROSTER_HEADER : TITLE_HEADER;
    return is_doubtful(row) ? TITLE_DOUBTFUL : TITLE_WORDS;
}
