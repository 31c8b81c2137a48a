#include "lists/cells.h"

#include <string.h>

#define SPREADSHEET_DIGITS 15
#define GROUP_DIGITS 3

static const char *skip_group_mark(const char *text)
{
    static const char *const marks[] = {",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"};

    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (g_str_has_prefix(text, marks[i])
            && strspn(text + strlen(marks[i]), DECIMAL_DIGITS) == GROUP_DIGITS)
            return text + strlen(marks[i]);
    }
    return text;
}

static bool is_zero_fraction(const char *text)
{
    return (text[0] == '.' || text[0] == ',') && (strcmp(text + 1, "0") == 0 || strcmp(text + 1, "00") == 0);
}

size_t cell_cin(const char *cell, card_cin *out)
{
    bool grouped = strspn(cell, DECIMAL_DIGITS) <= GROUP_DIGITS;
    size_t digits = 0;

    for (*out = 0; g_ascii_isdigit(*cell); digits++) {
        if (digits == CIN_DIGITS)
            return 0;
        *out = *out * 10 + (card_cin)(*cell++ - '0');
        if (grouped)
            cell = skip_group_mark(cell);
    }
    return *cell == '\0' || is_zero_fraction(cell) ? digits : 0;
}

bool cell_is_rounded(const char *cell)
{
    return strspn(cell, DECIMAL_DIGITS) == FASCN_DIGITS && cell[FASCN_DIGITS] == '\0' && cell[0] != '0'
        && strspn(cell + SPREADSHEET_DIGITS, "0") == FASCN_DIGITS - SPREADSHEET_DIGITS;
}
