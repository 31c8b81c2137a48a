#include "lists/file/workbook_value.h"

#include <string.h>

#include "base/calendar.h"
#include "base/text.h"
#include "lists/cells.h"

#define EXACT_MAX 9007199254740992.0 /* 2^53 */
#define EXACT_DIGITS 15
#define PADDING_MAX 32
#define SERIAL_FIRST 61     /* 1900-03-01, after the leap day that never was */
#define SERIAL_LAST 2958465 /* 9999-12-31 */
#define SERIAL_OF_1904 1462
#define HALF_SECOND (0.5 / DAY)
#define ESCAPE_BYTES (sizeof "_x000D_" - 1)

struct number_format number_format_built_in(unsigned id)
{
    /* Those from 27 on are East Asian. 32 and 33 are times of day. */
    return (struct number_format){.is_date = (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31)
                                      || (id >= 34 && id <= 36) || (id >= 50 && id <= 58)};
}

struct number_format number_format_parse(const char *code)
{
    struct number_format format = {0};
    size_t zeros = 0;
    bool only_digits = true;

    for (; *code != '\0' && *code != ';'; code++) {
        const char *end = *code == '"' ? strchr(code + 1, '"') : *code == '[' ? strchr(code, ']') : NULL;

        if (end != NULL)
            code = end;
        else if (strchr("\\_*", *code) != NULL && code[1] != '\0')
            code++;
        else if (strchr("dDyY", *code) != NULL)
            format.is_date = true;
        else if (*code == '0')
            zeros++;
        else
            only_digits &= *code == '-' || *code == ' ';
    }
    format.least_digits = only_digits ? (uint8_t)MIN(zeros, PADDING_MAX) : 0;
    return format;
}

static bool show_date(GString *value, double serial)
{
    char text[DATE_TEXT_SIZE];
    GDate day;

    if (!(serial >= SERIAL_FIRST && serial < SERIAL_LAST + 1))
        return false;
    g_date_clear(&day, 1);
    g_date_set_dmy(&day, 30, G_DATE_DECEMBER, 1899);
    g_date_add_days(&day, (guint)MIN(serial + HALF_SECOND, SERIAL_LAST));
    g_string_assign(
        value,
        date_format(g_date_get_year(&day) * 10000u + g_date_get_month(&day) * 100u + g_date_get_day(&day),
                    text));
    return true;
}

static void show_digits(GString *value, double number)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    if (number >= EXACT_MAX)
        g_string_assign(value, g_ascii_formatd(text, sizeof text, "%.4E", number));
    else if (number >= 0 && number == (double)(uint64_t)number)
        g_string_printf(value, "%" G_GUINT64_FORMAT, (uint64_t)number);
}

void value_show_number(GString *value, struct number_format format, bool from_1904)
{
    bool plain = value->len <= EXACT_DIGITS && strspn(value->str, DECIMAL_DIGITS) == value->len;

    if (value->len == 0)
        return;
    if (format.is_date || !plain) {
        char *end;
        double number = g_ascii_strtod(value->str, &end);

        if (*end != '\0' || (format.is_date && show_date(value, number + (from_1904 ? SERIAL_OF_1904 : 0))))
            return;
        show_digits(value, number);
    }
    while (value->len < format.least_digits && strspn(value->str, DECIMAL_DIGITS) == value->len)
        g_string_prepend_c(value, '0');
}

void value_unescape(GString *value)
{
    size_t kept = 0;

    if (strstr(value->str, "_x") == NULL)
        return;
    for (const char *at = value->str; *at != '\0';) {
        if (at[0] == '_' && at[1] == 'x' && strspn(at + 2, HEX_DIGITS) == 4 && at[6] == '_') {
            gunichar c = (gunichar)g_ascii_strtoull(at + 2, NULL, 16);

            at += ESCAPE_BYTES;
            kept += (size_t)g_unichar_to_utf8(c != 0 && g_unichar_validate(c) ? c : ' ', value->str + kept);
        } else {
            value->str[kept++] = *at++;
        }
    }
    g_string_truncate(value, kept);
}

static bool is_number(struct span text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (!g_ascii_isxdigit(text.data[i]) && (i == 0 || text.data[i] != '-'))
            return false;
    }
    return text.len >= CIN_DIGITS;
}

struct span value_of_text(struct span text)
{
    struct span inner = text = text_trim(text);

    if (span_starts_with(text, "'"))
        span_skip(&inner, 1);
    else if (text.len > 2 && span_starts_with(text, "=\"") && text.data[text.len - 1] == '"')
        inner = span_of(text.data + 2, text.len - 3);
    return inner.len < text.len && is_number(inner) ? inner : text;
}
