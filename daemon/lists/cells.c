#include "lists/cells.h"

#include <string.h>

#define SPREADSHEET_DIGITS 15
#define SITE_DIGITS 8 /* the agency and the system */
#define LONG_NUMBER 12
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

/* Scientific notation that has lost nothing. */
static bool read_exact_exponent(const char *cell, card_cin *out)
{
    if (!g_ascii_isdigit(cell[0]) || (cell[1] != '.' && cell[1] != ',')
        || strspn(cell + 2, DECIMAL_DIGITS) != CIN_DIGITS - 1
        || g_ascii_strcasecmp(cell + CIN_DIGITS + 1, "E+07") != 0)
        return false;
    *out = (card_cin)(cell[0] - '0') * 10000000 + (card_cin)g_ascii_strtoull(cell + 2, NULL, 10);
    return true;
}

size_t cell_cin(const char *cell, card_cin *out)
{
    bool grouped = strspn(cell, DECIMAL_DIGITS) <= GROUP_DIGITS;
    size_t digits = 0;

    if (read_exact_exponent(cell, out))
        return CIN_DIGITS;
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
    size_t digits = strspn(cell, DECIMAL_DIGITS),
           kept = digits == FASCN_DIGITS ? SPREADSHEET_DIGITS : SITE_DIGITS;

    return (digits == FASCN_DIGITS || digits == CARD_ID_DIGITS || digits == CARD_ID_DIGITS + 2)
        && cell[digits] == '\0' && cell[0] != '0' && strspn(cell + kept, "0") == digits - kept;
}

bool cell_has_long_number(const char *cell)
{
    size_t run = 0;

    for (; *cell != '\0' && run < LONG_NUMBER; cell++)
        run = g_ascii_isxdigit(*cell) ? run + 1 : 0;
    return run == LONG_NUMBER;
}
