#include "lists/roster.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "lists/roster_row.h"

#define SHORTEST_ROW (FASCN_DIGITS + sizeof ",47664")
#define HEADER_SCORE 2 /* a title may hold one column's name by chance */
#define DROPPED 0      /* as a row's line */
#define NEEDS_HEADER                                                                                         \
    "A roster starts with a row that names its columns: fascn and expires, and any of tpk, name, employer, " \
    "cin and zones."

static struct roster_row *row_at(const struct roster *roster, size_t index)
{
    return &g_array_index(roster->rows, struct roster_row, index);
}

static void wipe_rows_from(struct roster *roster, size_t index)
{
    if (index < roster->rows->len)
        explicit_bzero(row_at(roster, index), (roster->rows->len - index) * sizeof(struct roster_row));
    g_array_set_size(roster->rows, (guint)index);
}

/* With room for every row from the start, so that growing leaves no copy of the keys behind. */
static struct roster *roster_new(struct span utf8)
{
    struct roster *roster = g_new0(struct roster, 1);
    size_t most = MIN(utf8.len / SHORTEST_ROW, ROSTER_MAX_ROWS), lines = 0;

    for (struct span line; lines < most && text_take_line(&utf8, &line);)
        lines += line.len > 0;
    roster->rows = g_array_sized_new(FALSE, FALSE, sizeof(struct roster_row), (guint)lines);
    roster->faults = g_array_new(FALSE, FALSE, sizeof(struct roster_fault));
    roster->notes = g_ptr_array_new_with_free_func(g_free);
    roster->strings = g_string_chunk_new(64 * KIB);
    return roster;
}

void roster_free(struct roster *roster)
{
    if (roster == NULL)
        return;
    wipe_rows_from(roster, 0);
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

static bool names_a_card(const struct table_row *row)
{
    struct identifier card;
    struct verdict ignored;

    for (size_t i = 0; i < row->count; i++) {
        if (identifier_parse(row->cells[i], &card, &ignored) && card.has_fascn)
            return true;
    }
    return false;
}

static bool seek_header(struct roster_reading *reading, const struct table_row *row, struct verdict *why)
{
    if (names_a_card(row))
        return refuse(why, REASON_MALFORMED,
                      "Line %zu names a card, but no header comes before it. " NEEDS_HEADER, row->line);
    if (roster_header_score(row) >= HEADER_SCORE) {
        reading->rows = 0;
        return roster_header_read(row, &reading->header, reading->roster->notes, why);
    }
    return ++reading->rows <= TABLE_MAX_TITLE_ROWS
        || refuse(why, REASON_MALFORMED, "There is no header up to line %zu. " NEEDS_HEADER, row->line);
}

static bool visit(const struct table_row *cells, void *context, struct verdict *why)
{
    struct roster_reading *reading = context;
    struct roster_row row;
    struct verdict fault;

    if (reading->header.line == 0)
        return seek_header(reading, cells, why);
    if (++reading->rows > ROSTER_MAX_ROWS)
        return refuse(why, REASON_MALFORMED, "The roster has more than the limit of %d rows. Split it.",
                      ROSTER_MAX_ROWS);
    if (roster_row_read(reading, cells, &row, &fault))
        g_array_append_val(reading->roster->rows, row);
    else
        roster_add_fault(reading->roster, cells->line, "%s", fault.message);
    explicit_bzero(&row, sizeof row);
    return true;
}

static bool read_once(struct roster_reading *reading, struct span utf8, char separator, enum date_order order,
                      struct verdict *why)
{
    roster_free(reading->roster);
    *reading = (struct roster_reading){.roster = roster_new(utf8), .order = order};
    if (!table_read(utf8, separator, visit, reading, why))
        return false;
    if (reading->header.line == 0)
        return refuse(why, REASON_MALFORMED, "The file has no header. " NEEDS_HEADER);
    return reading->rows > 0 || refuse(why, REASON_MALFORMED, "The roster has a header but no rows.");
}

static void note_date(const struct roster_reading *reading, size_t line, const char *how)
{
    char date[DATE_TEXT_SIZE];

    for (size_t i = 0; i < reading->roster->rows->len; i++) {
        const struct roster_row *row = row_at(reading->roster, i);

        if (row->line >= line) {
            g_ptr_array_add(reading->roster->notes,
                            g_strdup_printf("The dates were read %s: line %zu expires on %s.", how, row->line,
                                            date_format(row->expires, date)));
            return;
        }
    }
}

/* Slashes in a file that is not separated by semicolons are how the United States write, month first. */
static bool explain_dates(const struct roster_reading *reading, char separator, bool settled,
                          struct verdict *why)
{
    static const char *const orders[] = {"month first", "day first", "year first"};
    bool open = !settled && reading->dates.fits[reading->order] == reading->dates.count;
    bool usual = reading->order == ORDER_MONTH_FIRST ? reading->ambiguous.mark == '/' && separator != ';'
                                                     : reading->ambiguous.mark != '-';

    if (open && !usual)
        return refuse(
            why, REASON_MALFORMED,
            "The date on line %zu is ambiguous, and no other row shows the order of day, month and year. "
            "Write the dates as YYYY-MM-DD.",
            reading->ambiguous_line);
    if (reading->ambiguous_line != 0 && (open || reading->order != ORDER_MONTH_FIRST))
        note_date(reading, reading->ambiguous_line, orders[reading->order]);
    if (reading->serial_line != 0)
        note_date(reading, reading->serial_line, "as a spreadsheet's count of days");
    return true;
}

static bool read_rows(struct roster_reading *reading, struct span utf8, struct verdict *why)
{
    char separator = table_separator(utf8, roster_header_score);
    bool settled;

    if (!read_once(reading, utf8, separator, ORDER_MONTH_FIRST, why))
        return false;
    enum date_order order = date_column_order(&reading->dates, &settled);
    return (order == reading->order || read_once(reading, utf8, separator, order, why))
        && explain_dates(reading, separator, settled, why);
}

struct place {
    uint64_t key;
    size_t index;
};

static int compare_places(const void *left, const void *right)
{
    const struct place *a = left, *b = right;

    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The first column in which two rows differ, or NULL. */
static const char *difference(const struct roster_row *a, const struct roster_row *b)
{
    if (!fascn_equal(&a->fascn, &b->fascn))
        return "fascn";
    if (a->expires != b->expires)
        return "expires";
    if (a->has_tpk != b->has_tpk || memcmp(a->tpk, b->tpk, TPK_BYTES) != 0)
        return "tpk";
    if (a->cin != b->cin)
        return "cin";
    if (g_strcmp0(a->name, b->name) != 0)
        return "name";
    if (g_strcmp0(a->employer, b->employer) != 0)
        return "employer";
    return g_strcmp0(a->zones, b->zones) != 0 ? "zones" : NULL;
}

static void drop_repeat(struct roster *roster, const struct roster_row *first, struct roster_row *repeat)
{
    card_id id = fascn_id(&repeat->fascn);
    const char *column = difference(first, repeat);
    char text[CARD_ID_TEXT_SIZE];

    if (id != fascn_id(&first->fascn))
        roster_add_fault(roster, repeat->line, "The CIN %s is on line %zu too, for another card.",
                         cin_format(repeat->cin, text), first->line);
    else if (column != NULL)
        roster_add_fault(roster, repeat->line,
                         "The card %s is on line %zu too, with another value for %s. Keep one row.",
                         card_id_format(id, text), first->line, column);
    repeat->line = DROPPED;
}

static void drop_repeats(struct roster *roster, bool by_cin)
{
    g_autofree struct place *places = g_new(struct place, roster->rows->len + 1);
    size_t count = 0;

    for (size_t i = 0; i < roster->rows->len; i++) {
        const struct roster_row *row = row_at(roster, i);

        if (row->line != DROPPED && (!by_cin || row->cin != CIN_NONE))
            places[count++] = (struct place){by_cin ? row->cin : fascn_id(&row->fascn), i};
    }
    qsort(places, count, sizeof *places, compare_places);
    for (size_t i = 1, first = 0; i < count; i++) {
        if (places[i].key == places[first].key)
            drop_repeat(roster, row_at(roster, places[first].index), row_at(roster, places[i].index));
        else
            first = i;
    }
}

static void keep_each_card_once(struct roster *roster)
{
    size_t kept = 0;

    drop_repeats(roster, false);
    drop_repeats(roster, true);
    for (size_t i = 0; i < roster->rows->len; i++) {
        if (row_at(roster, i)->line != DROPPED)
            *row_at(roster, kept++) = *row_at(roster, i);
    }
    wipe_rows_from(roster, kept);
}

struct roster *roster_parse(struct span file, struct verdict *why)
{
    struct roster_reading reading = {0};
    struct text_view text = {0};
    bool ok = (file.len <= ROSTER_MAX_BYTES
               || refuse(why, REASON_MALFORMED, "The roster is larger than the limit of %zu MiB. Split it.",
                         ROSTER_MAX_BYTES / MIB))
        && text_view(file, &text, why) && table_is_plausible(text.utf8, why)
        && read_rows(&reading, text.utf8, why);

    blob_free(&text.storage);
    if (!ok) {
        roster_free(reading.roster);
        return NULL;
    }
    keep_each_card_once(reading.roster);
    if (text.guessed_line != 0)
        g_ptr_array_add(
            reading.roster->notes,
            g_strdup_printf("The file is not UTF-8 and was read as Windows-1252. Check the accented letters, "
                            "first on line %zu.",
                            text.guessed_line));
    return reading.roster;
}
