#include "lists/canceled_rows.h"

#include <string.h>

#include "base/date_column.h"
#include "lists/cells.h"
#include "lists/damage.h"
#include "lists/file/table_file.h"
#include "lists/report_rows.h"
#include "lists/title_rows.h"

#define AGAIN "Download the list again, and import it without opening it."

struct reading {
    enum list_kind kind;
    GArray *rows;
    bool in_workbook;
    size_t key_column, date_column; /* as in the first row: a spreadsheet may have added or moved some */
    size_t titles;
    size_t doubtful_line; /* above the list: a title or a damaged row, unless a header follows */
    struct report report;

    enum date_order order;
    struct date_column dates;

    size_t sound; /* rows */
    struct damage damage;
    struct damage dateless; /* rows that are otherwise sound, and damaged only if others have dates */
    struct verdict cut;     /* a no if the latest row is damaged and may lack its end */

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

static bool skip_title(struct reading *reading, const struct table_row *row, enum title_kind kind,
                       struct verdict *why)
{
    if (kind == TITLE_ROSTER_HEADER)
        return refuse(why, REASON_MALFORMED, "Line %zu is the header of a roster, not of a %s.", row->line,
                      list_kind_title(reading->kind))
            || advise(why, advice_to("card_import"));
    report_add_heading(&reading->report, row);
    if (kind == TITLE_HEADER)
        reading->doubtful_line = 0;
    else if (kind == TITLE_DOUBTFUL && reading->doubtful_line == 0)
        reading->doubtful_line = row->line;
    return ++reading->titles <= TABLE_MAX_TITLE_ROWS
        || refuse(why, REASON_MALFORMED, "The file is not a %s: it names no card up to line %zu.",
                  list_kind_title(reading->kind), row->line);
}

/* The key column does not have what this kind of list holds. */
static bool other_row(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    const char *cell = table_cell(row, reading->key_column);
    bool first = reading->sound == 0;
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
    if (first && title_kind_of(row) != TITLE_NONE)
        return skip_title(reading, row, title_kind_of(row), why);
    if (reading->kind == LIST_CCL && strlen(cell) == FASCN_HEX_SIZE - 1
        && strspn(cell, HEX_DIGITS) == strlen(cell))
        return refuse(why, REASON_MALFORMED, "Line %zu: %s " AGAIN, row->line, cause.message);
    return refuse(why, REASON_MALFORMED, "Line %zu is cut short or damaged: it has no whole %s. " AGAIN,
                  row->line, reading->kind == LIST_CCL ? "FASC-N" : "CIN");
}

static bool is_key(enum list_kind kind, const char *cell)
{
    struct identifier card;
    struct verdict ignored;
    card_cin cin;

    return kind == LIST_CCL ? identifier_parse(cell, &card, &ignored) : cell_cin(cell, &cin) == CIN_DIGITS;
}

static void find_columns(struct reading *reading, const struct table_row *row)
{
    struct date_readings date;

    reading->key_column = 0;
    /* A row that starts with a FASC-N is a CCL's, even if its date has 8 digits. */
    for (size_t i = is_key(LIST_CCL, row->cells[0]) ? 0 : row->count; i-- > 0;) {
        if (is_key(reading->kind, row->cells[i]))
            reading->key_column = i;
    }
    reading->date_column = reading->key_column + 1;
    for (size_t i = row->count; i-- > 0;) {
        if (i != reading->key_column && date_read(span_of_string(row->cells[i]), &date))
            reading->date_column = i;
    }
}

/* A remark or a row number does no harm, but a card in another column would go unnoticed. */
static bool check_other_columns(const struct reading *reading, const struct table_row *row,
                                struct verdict *why)
{
    for (size_t i = 0; i < row->count; i++) {
        if (i == reading->key_column || (reading->kind == LIST_CCL && i == reading->date_column))
            continue;
        if (is_key(reading->kind, row->cells[i]) || cell_has_long_number(row->cells[i]))
            return refuse(
                why, REASON_MALFORMED,
                "Line %zu has a second long number, in column %zu, and a %s has one in each row. " AGAIN,
                row->line, i + 1, list_kind_title(reading->kind));
    }
    return true;
}

/* In a CCL it counts as a damaged row. */
static bool settle_doubtful_line(struct reading *reading, struct verdict *why)
{
    if (reading->doubtful_line == 0)
        return true;
    refuse(why, REASON_MALFORMED,
           "Line %zu may be a damaged row of the list. If it is only a title, delete it.",
           reading->doubtful_line);
    damage_add(&reading->damage, reading->doubtful_line, why);
    reading->damage.unreadable++;
    reading->doubtful_line = 0;
    return reading->kind == LIST_CCL;
}

static bool append(struct reading *reading, const struct table_row *row, struct canceled_row entry,
                   struct verdict *why)
{
    if (!settle_doubtful_line(reading, why) || !check_other_columns(reading, row, why))
        return false;
    reading->sound++;
    g_array_append_val(reading->rows, entry);
    reading->last_line = row->line;
    reading->last_ended = row->ended;
    return true;
}

static bool read_date(struct reading *reading, const struct table_row *row, civil_date *out,
                      struct verdict *why)
{
    const char *cell = table_cell(row, reading->date_column);
    struct date_readings date;

    if (*cell == '\0') {
        if (row->width <= reading->date_column || !row->ended) {
            refuse(why, REASON_MALFORMED, "Line %zu is cut short: it has no date. " AGAIN, row->line);
            damage_add(&reading->dateless, row->line, why);
            reading->cut = *why;
        }
        return true;
    }
    if (!date_read(span_of_string(cell), &date))
        return refuse(why, REASON_MALFORMED,
                      "Line %zu is cut short or damaged: column %zu is not a date. " AGAIN, row->line,
                      reading->date_column + 1);
    /* TSA's own spelling has no marks, and four digits in the year. */
    bool suspect =
        date.mark == '\0' ? !row->ended || reading->dates.count > 0 : !row->ended && reading->dates.count > 0;
    if (date.may_be_cut && reading->dates.may_be_cut == 0 && suspect)
        return cut_short(reading, row->line, why);
    date_column_add(&reading->dates, &date);
    *out = date_in_order(&date, reading->order);
    return true;
}

/* `why` says what is wrong with the row. */
static bool bear_damage(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    struct date_readings date;
    bool dated = date_read(span_of_string(table_cell(row, reading->date_column)), &date)
        && (!date.may_be_cut || (row->ended && date.mark != '\0'));

    if (row_may_hide_others(row))
        return false;
    damage_add(&reading->damage, row->line, why);
    if (!dated && row_may_be_cut(row))
        reading->cut = *why;
    civil_date since = dated ? date_in_order(&date, reading->order) : 0;
    reading->damage.unreadable += !row_salvage(row, reading->key_column, since, reading->rows);
    return damage_is_bearable(&reading->damage, LIST_MAX_ROWS, why);
}

static bool read_other_row(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    bool above_list = reading->sound == 0 && title_kind_of(row) != TITLE_NONE;

    return other_row(reading, row, why) || (!above_list && bear_damage(reading, row, why));
}

/* A UUID names a card here only if it gives the card id. */
static bool read_card(const char *cell, struct identifier *out, struct verdict *why)
{
    return identifier_parse(cell, out, why) && !card_id_is_of_uuid(out->id);
}

static bool read_ccl_row(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    struct identifier card;

    if (!read_card(table_cell(row, reading->key_column), &card, why))
        return read_other_row(reading, row, why);
    struct canceled_row entry = {.key = card.id, .tail = card.has_fascn ? fascn_tail(&card.fascn) : 0};
    return (read_date(reading, row, &entry.since, why) && append(reading, row, entry, why))
        || bear_damage(reading, row, why);
}

static bool read_vccl_row(struct reading *reading, const struct table_row *row, struct verdict *why)
{
    const char *cell = table_cell(row, reading->key_column);
    card_cin cin;
    size_t digits = cell_cin(cell, &cin);

    /* Beside other cells, a short number may be a row number or a piece of 17,042,536. */
    if (digits == 0 || (digits < CIN_DIGITS && row->count > 1))
        return other_row(reading, row, why);
    reading->zeros_kept |= row->as_text[reading->key_column] || cell[0] == '0';
    if (digits < CIN_DIGITS) {
        if (reading->short_count++ == 0)
            reading->first_short_line = row->line;
        reading->last_short_line = row->line;
    }
    return append(reading, row, (struct canceled_row){.key = cin}, why);
}

static bool visit(const struct table_row *row, void *context, struct verdict *why)
{
    struct reading *reading = context;

    if (reading->rows->len >= LIST_MAX_ROWS)
        return refuse(why, REASON_MALFORMED, "The list has more than the limit of %d rows.", LIST_MAX_ROWS);
    if (reading->sound == 0)
        find_columns(reading, row);
    if (row->damaged) {
        refuse(why, REASON_MALFORMED,
               "Line %zu is cut short or damaged: it has a stray quotation mark, or bytes that are not "
               "text. " AGAIN,
               row->line);
        return bear_damage(reading, row, why);
    }

    const char *key = table_cell(row, reading->key_column);
    /* Where a CSV file would show 7.0995E+13, a workbook has the zeros. */
    if (reading->in_workbook && cell_is_rounded(key))
        return refuse(why, REASON_MALFORMED,
                      "Line %zu has a number that a spreadsheet has rounded, and digits are lost. " AGAIN,
                      row->line);
    if (reading->sound > 0 && !cell_has_long_number(key) && !is_key(reading->kind, key)) {
        enum report_row kind =
            report_classify(&reading->report, row, reading->sound + reading->damage.rows, why);

        if (kind != REPORT_OTHER)
            return kind == REPORT_SKIP
                || refuse(why, REASON_MALFORMED, "Line %zu: %s", row->line, why->message);
    }
    reading->cut.reason = REASON_OK;
    return reading->kind == LIST_CCL ? read_ccl_row(reading, row, why) : read_vccl_row(reading, row, why);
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

static bool check_damage(struct reading *reading, struct verdict *why)
{
    struct damage *damage = &reading->damage;
    const struct damage *dateless = &reading->dateless;
    size_t rows = reading->sound + damage->rows;
    /* A list may do without dates, but then in every row. */
    bool needs_dates = reading->dates.count > 0 || reading->sound == 1;

    for (size_t i = 0; needs_dates && i < dateless->rows; i++)
        damage_add(damage, i < DAMAGED_LINES_NAMED ? dateless->lines[i] : 0, &dateless->first);
    if (!damage_is_bearable(damage, rows, why))
        return false;
    if (verdict_ok(&reading->cut) || (!needs_dates && damage->last_line < reading->last_line))
        return true;
    *why = reading->cut;
    return false;
}

static size_t score_row(const struct table_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (is_key(LIST_VCCL, row->cells[i]) || is_key(LIST_CCL, row->cells[i]))
            return 1;
    }
    return 0;
}

/* A sheet of notes may well have a number of 8 digits, which is no card to a CCL. */
static size_t rank_ccl_row(const struct table_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (is_key(LIST_CCL, row->cells[i]))
            return 1;
    }
    return 0;
}

static bool read_once(struct reading *reading, const struct table_file *table, struct verdict *why)
{
    g_array_set_size(reading->rows, 0);
    approve(&reading->cut);
    reading->in_workbook = table->sheet != NULL;
    bool ok = table_file_read(table, visit, reading, why) && report_check_end(&reading->report, why);
    report_clear(&reading->report);
    if (!ok) {
        if (reading->sound == 0 && reading->damage.rows > 0)
            *why = reading->damage.first;
        return false;
    }
    if (reading->sound == 0 && reading->damage.rows == 0)
        return refuse(why, REASON_MALFORMED, "The file is empty of cards, or is not a %s. " AGAIN,
                      list_kind_title(reading->kind));
    return check_short_numbers(reading, why) && check_damage(reading, why);
}

static bool read_table(enum list_kind kind, const struct table_file *table, GArray *rows, char **warning,
                       struct verdict *why)
{
    struct reading reading = {.kind = kind, .rows = rows, .order = ORDER_MONTH_FIRST};
    bool settled;

    if (!read_once(&reading, table, why))
        return false;
    enum date_order order = date_column_order(&reading.dates, &settled);
    if (!settled || order != reading.order) {
        /* The date only informs, so one that stays ambiguous is left out. */
        reading = (struct reading){.kind = kind, .rows = rows, .order = settled ? order : ORDER_UNKNOWN};
        if (!read_once(&reading, table, why))
            return false;
    }
    *warning = damage_describe(&reading.damage);
    return true;
}

bool canceled_rows_read(enum list_kind kind, struct span file, GArray *rows, char **warning,
                        struct verdict *why)
{
    struct table_search search = {.max_bytes = LIST_MAX_BYTES,
                                  .score = score_row,
                                  .rank = kind == LIST_CCL ? rank_ccl_row : score_row,
                                  .loose = kind == LIST_CCL};
    struct table_file table;
    bool ok = table_file_open(file, &search, &table, why) && read_table(kind, &table, rows, warning, why);

    table_file_clear(&table);
    return ok;
}
