#include "lists/roster/cell_kinds.h"

#include <string.h>

#include "base/date_column.h"
#include "lists/file/workbook_value.h"

bool cell_is_blank(const char *cell)
{
    static const char *const blanks[] = {"", "-", "n/a", "na", "none", "null", "\\N"};

    for (size_t i = 0; i < G_N_ELEMENTS(blanks); i++) {
        if (g_ascii_strcasecmp(cell, blanks[i]) == 0)
            return true;
    }
    return false;
}

bool cell_is_error(const char *cell)
{
    static const char *const errors[] = {
        "#N/A",   "#REF!",     "#VALUE!",       "#NAME?",  "#DIV/0!",        "#NUM!",
        "#NULL!", "#SPILL!",   "#CALC!",        "#FIELD!", "#BLOCKED!",      "#CONNECT!",
        "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!", VALUE_UNCOMPUTED, NULL};

    /* A column that is too narrow shows ####. */
    return *cell == '#' && (g_strv_contains(errors, cell) || g_str_has_prefix(cell, "###"));
}

bool cell_is_like_date(const char *cell)
{
    struct date_readings date;

    return date_read(span_of_string(cell), &date)
        || (strpbrk(cell, "0123456789") != NULL
            && g_regex_match_simple(
                "\\b20\\d\\d\\b|\\d/"
                "\\d|\\d-\\d+-\\d|\\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\\b",
                cell, G_REGEX_CASELESS, 0));
}
