#include "lists/canceled_rows.h"

#include <string.h>

#include "base/date_column.h"
#include "base/table.h"
#include "lists/cells.h"

#define AGAIN "Download the list again, and import it without opening it."
#define LONG_NUMBER 12 /* hex digits in a row, which no title has */

struct reading {
    enum list_kind kind;
    GArray *rows;
    size_t titles;
    size_t doubtful_line; /* above the list: a title or a damaged row, unless a header follows */

    enum date_order order;
    struct date_column dates;
    size_t dateless_line;

    size_t short_count, first_short_line, last_short_line; /* CINs of under 8 digits */
    bool zeros_kept;
    size_t last_line;
    bool last_ended;
};

static bool cut_short(const struct reading *reading, size_t line, struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "Line %zu of the %s is cut short or damaged. " AGAIN, line,
                  list_kind_title(reading->kind));
}

static size_t longest_run(const char *text, const char *characters)
{
    size_t longest = 0;

    for (size_t len; *text != '\0'; text += MAX(len, 1)) {
        len = strspn(text, characters);
        longest = MAX(longest, len);
    }
    return longest;
}

static bool has_digit(const char *text)
{
    return strpbrk(text, DECIMAL_DIGITS) != NULL;
}

/* Three letters in a row, one of which is no hex digit. */
static bool has_word(const char *text)
{
    size_t letters = 0;
    bool beyond_hex = false;

    for (; *text != '\0' && !(letters >= 3 && beyond_hex); text++) {
        bool letter = g_ascii_isalpha(*text) || (uint8_t)*text >= 0x80;

        letters = letter ? letters + 1 : 0;
        beyond_hex = letter && (beyond_hex || !g_ascii_isxdigit(*text));
    }
    return letters >= 3 && beyond_hex;
}

static bool any_cell_has(const struct table_row *row, const char *const *words)
{
    for (size_t i = 0; i < row->count; i++) {
        for (const char *const *word = words; *word != NULL; word++) {
            if (strcasestr(row->cells[i], *word) != NULL)
                return true;
        }
    }
    return false;
}

static bool is_header(const struct table_row *row)
{
    static const char *const words[] = {"fasc", "cin", "card", "number", "serial", "id", NULL};

    for (size_t i = 0; i < row->count; i++) {
        if (has_digit(row->cells[i]))
            return false;
    }
    return any_cell_has(row, words);
}

static bool holds_card_number(const struct table_row *row)
{
    struct date_readings date;

    for (size_t i = 0; i < row->count; i++) {
        if (longest_run(row->cells[i], HEX_DIGITS) >= LONG_NUMBER)
            return true;
    }
    const char *first = row->cells[0];
    return first[0] == '='
        || (has_digit(first) && !has_word(first) && !date_read(span_of_string(first), &date));
}

static bool is_doubtful(const struct table_row *row)
{
    const char *first = row->cells[0];
    struct date_readings date;
    bool one_word = strchr(first, ' ') == NULL;
    bool number = false;

    for (const char *at = first; (at = strpbrk(at, DECIMAL_DIGITS)) != NULL;
         at += strspn(at, DECIMAL_DIGITS)) {
        size_t len = strspn(at, DECIMAL_DIGITS);

        number |= len == CIN_DIGITS && !date_read(span_of(at, len), &date);
    }
    return number || (row->count == 2 && date_read(span_of_string(row->cells[1]), &date))
        || (one_word && (first[0] == '#' || (has_digit(first) && strlen(first) <= strlen("20Aug2012"))))
        || (!has_word(first) && (row->count > 1 || has_digit(first)));
}

static bool skip_title(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    static const char *const roster_words[] = {"expir", "tpk", "employer", NULL};

    if (is_header(row) && row->count > 1 && any_cell_has(row, roster_words))
        return refuse(
            why, REASON_MALFORMED,
            "Line %zu is the header of a roster, not of a %s. Import a roster with `twicctl card import`.",
            row->line, list_kind_title(reading->kind));
    if (is_header(row))
        reading->doubtful_line = 0;
    else if (reading->doubtful_line == 0 && is_doubtful(row))
        reading->doubtful_line = row->line;
    return ++reading->titles <= TABLE_MAX_TITLE_ROWS
        || refuse(why, REASON_MALFORMED, "The file is not a %s: it names no card up to line %zu.",
                  list_kind_title(reading->kind), row->line);
}

/* The first cell is not what this kind of list holds. */
static bool other_row(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    const char *cell = row->cells[0];
    bool first = reading->rows->len == 0;
    struct identifier card;
    struct verdict cause;
    bool is_card = identifier_parse(cell, &card, &cause);

    if (table_is_scientific(cell))
        return refuse(why, REASON_MALFORMED,
                      "Line %zu has %.16s: a spreadsheet has turned the number into scientific notation, and "
                      "digits are lost. " AGAIN,
                      row->line, cell);
    if (reading->kind == LIST_VCCL && is_card)
        return refuse(why, REASON_MALFORMED,
                      "Line %zu has a FASC-N or card id, as a CCL does, where a VCCL has a CIN. %s",
                      row->line, first ? "Import this file as ccl." : AGAIN);
    if (reading->kind == LIST_CCL && strlen(cell) == CIN_DIGITS && strspn(cell, DECIMAL_DIGITS) == CIN_DIGITS)
        return refuse(why, REASON_MALFORMED,
                      "Line %zu has a CIN, as a VCCL does, where a CCL has a FASC-N. %s", row->line,
                      first ? "Import this file as vccl." : AGAIN);
    if (first && !holds_card_number(row))
        return skip_title(reading, row, why);
    if (reading->kind == LIST_CCL && strlen(cell) == FASCN_HEX_SIZE - 1
        && strspn(cell, HEX_DIGITS) == strlen(cell))
        return refuse(why, REASON_MALFORMED, "Line %zu: %s " AGAIN, row->line, cause.message);
    return refuse(why, REASON_MALFORMED,
                  "Line %zu is cut short or damaged: it does not start with a whole %s. " AGAIN, row->line,
                  reading->kind == LIST_CCL ? "FASC-N" : "CIN");
}

static bool append(struct reading *reading, const struct table_row *row, struct canceled_row entry,
                   struct verdict *why)
{
    size_t columns = reading->kind == LIST_CCL ? 2 : 1;

    if (reading->doubtful_line != 0)
        return refuse(why, REASON_MALFORMED,
                      "Line %zu may be a damaged row of the list. If it is only a title, delete it.",
                      reading->doubtful_line);
    if (row->count > columns)
        return refuse(why, REASON_MALFORMED, "Line %zu has %zu columns, and a %s has %zu. " AGAIN, row->line,
                      row->count, list_kind_title(reading->kind), columns);
    if (reading->rows->len == LIST_MAX_ROWS)
        return refuse(why, REASON_MALFORMED, "The list has more than the limit of %d rows.", LIST_MAX_ROWS);
    g_array_append_val(reading->rows, entry);
    reading->last_line = row->line;
    reading->last_ended = row->ended;
    return true;
}

static bool read_date(struct reading *reading, const struct table_row *row, civil_date *out,
                      struct verdict *why)
{
    struct date_readings date;

    if (row->count == 1) {
        if (reading->dateless_line == 0 && (row->width == 1 || !row->ended))
            reading->dateless_line = row->line;
        return true;
    }
    if (!date_read(span_of_string(row->cells[1]), &date))
        return refuse(why, REASON_MALFORMED,
                      "Line %zu is cut short or damaged: its second column is not a date. " AGAIN, row->line);
    /* TSA's own spelling has no marks, and four digits in the year. */
    bool suspect =
        date.mark == '\0' ? !row->ended || reading->dates.count > 0 : !row->ended && reading->dates.count > 0;
    if (date.may_be_cut && reading->dates.may_be_cut == 0 && suspect)
        return cut_short(reading, row->line, why);
    date_column_add(&reading->dates, &date);
    *out = date_in_order(&date, reading->order);
    return true;
}

static bool visit_ccl(const struct table_row *row, void *context, struct verdict *why)
{
    struct identifier card;

    if (!identifier_parse(row->cells[0], &card, why))
        return other_row(context, row, why);
    struct canceled_row entry = {.key = card.id, .tail = card.has_fascn ? fascn_tail(&card.fascn) : 0};
    return read_date(context, row, &entry.since, why) && append(context, row, entry, why);
}

static bool visit_vccl(const struct table_row *row, void *context, struct verdict *why)
{
    struct reading *reading = context;
    card_cin cin;
    size_t digits = cell_cin(row->cells[0], &cin);

    if (digits == 0)
        return other_row(reading, row, why);
    reading->zeros_kept |= row->as_text[0] || row->cells[0][0] == '0';
    if (digits < CIN_DIGITS) {
        if (reading->short_count++ == 0)
            reading->first_short_line = row->line;
        reading->last_short_line = row->line;
    }
    return append(reading, row, (struct canceled_row){.key = cin}, why);
}

/* A short number has lost its leading zeros only if nothing else can explain it. */
static bool check_short_numbers(const struct reading *reading, struct verdict *why)
{
    bool last_is_short = reading->last_short_line == reading->last_line;

    if (reading->short_count == 0)
        return true;
    if (reading->zeros_kept)
        return cut_short(reading, reading->first_short_line, why);
    return !last_is_short || (reading->last_ended && reading->short_count > 1)
        || refuse(
            why, REASON_MALFORMED,
            "Line %zu, the last, has fewer than 8 digits: it is cut short, or a spreadsheet has dropped its "
            "leading zeros. " AGAIN,
            reading->last_line);
}

/* A list may do without dates, but then in every row. */
static bool check_dates_present(const struct reading *reading, struct verdict *why)
{
    return reading->dateless_line == 0 || (reading->dates.count == 0 && reading->rows->len > 1)
        || refuse(why, REASON_MALFORMED, "Line %zu is cut short: it has no date. " AGAIN,
                  reading->dateless_line);
}

static size_t score_row(const struct table_row *row)
{
    struct identifier card;
    struct verdict ignored;
    card_cin cin;

    return (row->count == 1 && cell_cin(row->cells[0], &cin) > 0)
        || identifier_parse(row->cells[0], &card, &ignored);
}

static bool read_once(struct reading *reading, struct span utf8, char separator, struct verdict *why)
{
    g_array_set_size(reading->rows, 0);
    if (!table_read(utf8, separator, reading->kind == LIST_CCL ? visit_ccl : visit_vccl, reading, why))
        return false;
    if (reading->rows->len == 0)
        return refuse(why, REASON_MALFORMED, "The file is empty of cards, or is not a %s. " AGAIN,
                      list_kind_title(reading->kind));
    return check_short_numbers(reading, why) && check_dates_present(reading, why);
}

bool canceled_rows_read(enum list_kind kind, struct span utf8, GArray *rows, struct verdict *why)
{
    struct reading reading = {.kind = kind, .rows = rows, .order = ORDER_MONTH_FIRST};
    char separator = table_separator(utf8, score_row);
    bool settled;

    if (!read_once(&reading, utf8, separator, why))
        return false;
    enum date_order order = date_column_order(&reading.dates, &settled);
    if (settled && order == reading.order)
        return true;
    /* The date only informs, so one that stays ambiguous is left out. */
    reading = (struct reading){.kind = kind, .rows = rows, .order = settled ? order : ORDER_UNKNOWN};
    return read_once(&reading, utf8, separator, why);
}
