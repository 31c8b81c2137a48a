#include "lists/roster.h"

#include <string.h>

#include "card/scan.h"
#include "lists/cells.h"
#include "lists/roster/header_search.h"
#include "lists/roster/repeats.h"
#include "lists/roster/row.h"

#define SAMPLE_SHOWN 60

/* With room for every row from the start, so that growing leaves no copy of the keys behind. */
static struct roster *roster_new(size_t rows)
{
    struct roster *roster = g_new0(struct roster, 1);

    roster->rows = g_array_sized_new(FALSE, FALSE, sizeof(struct roster_row), (guint)rows);
    roster->faults = g_array_new(FALSE, FALSE, sizeof(struct roster_fault));
    roster->notes = g_ptr_array_new_with_free_func(g_free);
    roster->strings = g_string_chunk_new(64 * KIB);
    return roster;
}

void roster_free(struct roster *roster)
{
    if (roster == NULL)
        return;
    if (roster->rows->len > 0)
        explicit_bzero(roster->rows->data, roster->rows->len * sizeof(struct roster_row));
    g_array_unref(roster->rows);
    g_array_unref(roster->faults);
    g_ptr_array_unref(roster->notes);
    g_string_chunk_free(roster->strings);
    g_free(roster);
}

/* Keeps the faults in the order of their lines. */
void roster_add_fault(struct roster *roster, size_t line, const char *format, ...)
{
    guint at = roster->faults->len;
    va_list arguments;

    if (++roster->fault_count > ROSTER_MAX_FAULTS)
        return;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *clean = text_clean(span_of_string(message), MESSAGE_MAX);
    struct roster_fault fault = {line, g_string_chunk_insert_const(roster->strings, clean)};
    while (at > 0 && g_array_index(roster->faults, struct roster_fault, at - 1).line > line)
        at--;
    g_array_insert_val(roster->faults, at, fault);
}

static void clear_columns(struct roster_layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        g_free(layout->columns[i].title);
        for (size_t j = 0; j < ROSTER_SAMPLES; j++)
            g_free(layout->columns[i].samples[j]);
    }
    g_clear_pointer(&layout->columns, g_free);
    layout->count = 0;
}

void roster_layout_clear(struct roster_layout *layout)
{
    clear_columns(layout);
    g_clear_pointer(&layout->sheets, g_ptr_array_unref);
    g_clear_pointer(&layout->sheet, g_free);
}

static char *sample_of(const char *cell)
{
    struct identifier card;
    struct verdict ignored;
    uint8_t key[TPK_BYTES];
    bool may_be_key = scan_parse_tpk(span_of_string(cell), key)
        || (cell_has_long_number(cell) && !identifier_parse(cell, &card, &ignored));

    explicit_bzero(key, sizeof key);
    return may_be_key ? g_strdup_printf("(%zu characters)", strlen(cell))
                      : text_clean(span_of_string(cell), SAMPLE_SHOWN);
}

static bool take_sample(const struct table_row *row, void *context, struct verdict *why G_GNUC_UNUSED)
{
    struct roster_reading *reading = context;

    if (row->line <= reading->header_line)
        return true;
    for (size_t i = 0; i < reading->layout->count; i++)
        reading->layout->columns[i].samples[reading->rows] = sample_of(table_cell(row, i));
    return ++reading->rows < ROSTER_SAMPLES;
}

static bool read_row(struct roster_reading *reading, const struct table_row *cells, struct verdict *why)
{
    struct roster_row row = {.line = cells->line};
    struct verdict fault;
    bool has_card = roster_row_read_card(reading, cells, &row.card, &fault);
    enum report_row kind =
        has_card ? REPORT_OTHER : report_classify(&reading->report, cells, reading->rows, &fault);

    if (kind == REPORT_SKIP)
        return true;
    if (kind == REPORT_OTHER && ++reading->rows > ROSTER_MAX_ROWS)
        return refuse(why, REASON_MALFORMED, "The roster has more than the limit of %d rows. Split it.",
                      ROSTER_MAX_ROWS);
    bool in_shape = kind == REPORT_OTHER && roster_row_check_shape(reading, cells, &fault) && has_card;
    if (in_shape
        && !roster_header_watch(&reading->header, cells, reading->options->today, reading->layout, why))
        return false;
    if (in_shape && roster_row_read(reading, cells, &row, &fault))
        g_array_append_val(reading->roster->rows, row);
    else
        roster_add_fault(reading->roster, cells->line, "%s", fault.message);
    explicit_bzero(&row, sizeof row);
    progress_reach(reading->options->progress, reading->rows);
    return true;
}

static bool visit(const struct table_row *cells, void *context, struct verdict *why)
{
    struct roster_reading *reading = context;

    if (reading->header.line != 0)
        return read_row(reading, cells, why);
    report_add_heading(&reading->report, cells);
    if (cells->line != reading->header_line)
        return true;
    if (!roster_header_read(cells, reading->options, &reading->header, reading->layout, why))
        return false;
    if (reading->from_is_place)
        roster_header_drop(&reading->header, ROSTER_FROM, reading->layout);
    return true;
}

static bool read_once(struct roster_reading *reading, const struct table_file *table, enum date_order order,
                      struct verdict *why)
{
    size_t rows = table_file_rows(table, ROSTER_MAX_ROWS);

    roster_free(reading->roster);
    clear_columns(reading->layout);
    *reading = (struct roster_reading){.options = reading->options,
                                       .layout = reading->layout,
                                       .header_line = reading->header_line,
                                       .from_is_place = reading->from_is_place,
                                       .roster = roster_new(rows),
                                       .order = order};
    progress_begin(reading->options->progress, STAGE_READING, rows);
    bool ok = table_file_read(table, visit, reading, why) && report_check_end(&reading->report, why)
        && (reading->rows > 0 || refuse(why, REASON_MALFORMED, "The roster has a header but no rows."));
    report_clear(&reading->report);
    roster_header_clear(&reading->header);
    return ok;
}

static void note_date(const struct roster_reading *reading, const struct date_example *example,
                      const char *how)
{
    char date[DATE_TEXT_SIZE];

    g_ptr_array_add(reading->roster->notes,
                    g_strdup_printf("The dates were read %s: line %zu %s %s.", how, example->line,
                                    example->field == ROSTER_EXPIRES    ? "expires on"
                                        : example->field == ROSTER_FROM ? "holds from"
                                                                        : "holds until",
                                    date_format(date_in_order(&example->readings, reading->order), date)));
}

/* Slashes in a file that is not separated by semicolons are how the United States write, month first. */
static bool explain_dates(const struct roster_reading *reading, char separator, bool settled,
                          struct verdict *why)
{
    static const char *const orders[] = {"month first", "day first", "year first"};
    bool open = !settled && reading->dates.fits[reading->order] == reading->dates.count;
    char mark = reading->ambiguous.readings.mark;
    bool usual = reading->order == ORDER_MONTH_FIRST ? mark == '/' && separator != ';' : mark != '-';

    if (open && !usual)
        return refuse(
            why, REASON_MALFORMED,
            "The date on line %zu is ambiguous, and no other row shows the order of day, month and year. "
            "Write the dates as YYYY-MM-DD.",
            reading->ambiguous.line);
    if (reading->ambiguous.line != 0 && (open || reading->order != ORDER_MONTH_FIRST))
        note_date(reading, &reading->ambiguous, orders[reading->order]);
    if (reading->serial.line != 0)
        note_date(reading, &reading->serial, "as a spreadsheet's count of days");
    return true;
}

static bool read_rows(struct roster_reading *reading, const struct table_file *table, struct verdict *why)
{
    bool settled;

    if (!roster_find_header(table, &reading->header_line, why)
        || !read_once(reading, table, ORDER_MONTH_FIRST, why))
        return false;
    reading->from_is_place = reading->from_has_value && !reading->from_has_date;
    if (reading->from_is_place && !read_once(reading, table, ORDER_MONTH_FIRST, why))
        return false;
    enum date_order order = date_column_order(&reading->dates, &settled);
    return (order == reading->order || read_once(reading, table, order, why))
        && explain_dates(reading, table->separator, settled, why);
}

static void note_passed_over(const struct roster_reading *reading)
{
    for (int field = 0; field < ROSTER_FIELDS; field++) {
        const struct passed_over *cells = &reading->passed_over[field];

        if (cells->count > 0)
            g_ptr_array_add(reading->roster->notes,
                            g_strdup_printf("The %s was left out of %zu row%s, first on line %zu: it is %s.",
                                            field_word(field), cells->count, cells->count == 1 ? "" : "s",
                                            cells->first_line,
                                            field == ROSTER_BADGE
                                                ? "too long, in scientific notation or an error"
                                                : "a spreadsheet's error, such as #N/A"));
    }
    if (reading->header.has_rival_badges)
        g_ptr_array_add(reading->roster->notes,
                        g_strdup("Several columns could be the badge, so none was read. Say which it is."));
}

static void note_layout(const struct roster_reading *reading, const struct table_file *table)
{
    GPtrArray *notes = reading->roster->notes;

    if (table->sheet != NULL && table->sheets->len > 1)
        g_ptr_array_add(notes, g_strdup_printf("Only the sheet \"%s\" was read.", table->sheet));
    for (size_t i = 0; i < reading->layout->count; i++) {
        struct roster_column *column = &reading->layout->columns[i];

        if (column->field == ROSTER_ID && !reading->id_was_read && reading->roster->fault_count == 0)
            column->field = ROSTER_NO_FIELD;
        if (column->field == ROSTER_NO_FIELD)
            g_ptr_array_add(notes,
                            *column->title != '\0'
                                ? g_strdup_printf("The column \"%s\" was left out.", column->title)
                                : g_strdup_printf("Column %zu has no name and was left out.", i + 1));
    }
    if (table->text.guessed_line != 0)
        g_ptr_array_add(
            notes,
            g_strdup_printf("The file is not UTF-8 and was read as Windows-1252. Check the accented letters, "
                            "first on line %zu.",
                            table->text.guessed_line));
}

struct roster *roster_parse(struct span file, const struct roster_options *options,
                            struct roster_layout *layout, struct verdict *why)
{
    struct table_search search = {.max_bytes = ROSTER_MAX_BYTES,
                                  .score = roster_row_score,
                                  .rank = roster_row_rank,
                                  .sheet = options->sheet,
                                  .choose_sheet = advice_to("choose_sheet"),
                                  .progress = options->progress};
    struct roster_reading reading = {.options = options, .layout = layout};
    struct table_file table = {0};
    struct verdict ignored;

    *layout = (struct roster_layout){0};
    if ((file.len <= ROSTER_MAX_BYTES
         || refuse(why, REASON_MALFORMED, "The roster is larger than the limit of %zu MiB. Split it.",
                   ROSTER_MAX_BYTES / MIB))
        && table_file_open(file, &search, &table, why) && read_rows(&reading, &table, why)) {
        roster_keep_each_card_once(reading.roster);
        note_layout(&reading, &table);
        note_passed_over(&reading);
    } else {
        roster_free(g_steal_pointer(&reading.roster));
    }
    reading.rows = 0;
    if (layout->count > 0)
        table_file_read(&table, take_sample, &reading, &ignored);
    layout->sheets = g_steal_pointer(&table.sheets);
    layout->sheet = g_steal_pointer(&table.sheet);
    table_file_clear(&table);
    return reading.roster;
}
