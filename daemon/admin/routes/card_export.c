/* `card export`: the workers as a roster, without their keys. */
#include <string.h>

#include "admin/cards/export_row.h"
#include "admin/cards/filter.h"
#include "admin/render.h"
#include "admin/reports/workbook_writer.h"
#include "base/ssi.h"
#include "base/table.h"
#include "lists/roster.h"

#define PLAIN_DIGITS_MAX 11          /* a spreadsheet shows and saves more as 1.2E+11 */
#define COLUMNS (EXPORT_COLUMNS + 1) /* the last is the marking, as in the log's export */

struct output {
    GString *text;
    struct workbook_writer *workbook;
};

/* A spreadsheet would read these as quantities, dates or times, and not give them back as they were. */
static bool needs_apostrophe(const char *number)
{
    size_t digits = strspn(number, "0123456789");

    if (digits == 0 || number[digits] != '\0')
        return digits > 0 && strchr("Ee.,-/: ", number[digits]) != NULL;
    return number[0] == '0' || digits > PLAIN_DIGITS_MAX;
}

static void add_csv(struct output *output, const char **cells)
{
    char guarded[2][BADGE_MAX + sizeof "'"];

    for (int i = 0; i < 2; i++) {
        const char **cell = &cells[i == 0 ? EXPORT_CIN : EXPORT_BADGE];

        if (*cell != NULL && needs_apostrophe(*cell)) {
            g_snprintf(guarded[i], sizeof guarded[i], "'%s", *cell);
            *cell = guarded[i];
        }
    }
    table_write_row(output->text, cells, COLUMNS);
    cells[EXPORT_CIN] = cells[EXPORT_BADGE] = NULL;
}

static void add_json(struct output *output, const char **cells)
{
    json_auto_t *row = json_object();

    for (int i = 0; i < EXPORT_COLUMNS; i++)
        json_object_set_new(row, export_titles[i],
                            i == EXPORT_VALID ? json_boolean(g_str_equal(cells[i], "true"))
                                              : text_json(cells[i]));
    json_object_set_new(row, "marking", json_string(SSI_MARKING));
    g_autofree char *line = json_dumps(row, JSON_COMPACT);
    g_string_append_c(g_string_append(output->text, line), '\n');
}

static void add_xlsx(struct output *output, const char **cells)
{
    workbook_writer_add(output->workbook, cells);
}

static const struct format {
    const char *name, *type;
    void (*add)(struct output *output, const char **cells);
} formats[] = {
    {"csv", "text/csv; charset=utf-8", add_csv},
    {"xlsx", WORKBOOK_TYPE, add_xlsx},
    {"jsonl", "application/jsonl", add_json},
};

static const struct format *read_format(struct call *call)
{
    const char *name = call_text(call, "format");

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (name == NULL || g_str_equal(name, formats[i].name))
            return &formats[i];
    }
    call_reject(call, "The format is csv, xlsx or jsonl.");
    return NULL;
}

static size_t add_cards(struct call *call, const struct card_filter *filter, const struct format *format,
                        struct output *output)
{
    struct situation at = call_situation(call);
    struct card_cursor cursor = card_index_from(call->site->cards, 0);
    g_autoptr(GStringChunk) strings = g_string_chunk_new(KIB);
    g_autoptr(badges_t) badges = feed_badges(call->site);
    size_t count = 0;

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        const char *cells[COLUMNS] = {[EXPORT_COLUMNS] = SSI_MARKING};

        if (!card_filter_passes(filter, card))
            continue;
        export_row(&at, badges, card, strings, cells);
        format->add(output, cells);
        g_string_chunk_clear(strings);
        count++;
    }
    return count;
}

static bool card_export(struct call *call)
{
    static const uint8_t widths[COLUMNS] = {56, 18, 11, 30, 26, 10, 12, 11, 18, 11, 11, 20, 24, 6, 12, 36};
    const struct format *format = read_format(call);
    g_autoptr(card_filter_t) filter = format != NULL ? card_filter_read(call) : NULL;
    const char *titles[COLUMNS] = {[EXPORT_COLUMNS] = SSI_MARKING};
    struct output output = {0};

    if (filter == NULL)
        return false;
    memcpy((void *)titles, (const void *)export_titles, sizeof export_titles);
    if (format->add == add_xlsx)
        output.workbook = workbook_writer_new("Workers", SSI_MARKING, titles, widths, COLUMNS);
    else
        output.text = g_string_new(NULL);
    if (format->add == add_csv)
        table_write_row(output.text, titles, COLUMNS);
    const char *cards = counted(call, add_cards(call, filter, format, &output), "card");
    g_autoptr(GBytes) file = output.text != NULL ? g_string_free_to_bytes(output.text)
                                                 : workbook_writer_finish(output.workbook, &call->why);
    struct event event = {.kind = "admin",
                          .message = call_format(call, "Exported %s as %s.", cards, format->name)};

    if (file == NULL || !call_record(call, &event))
        return false;
    call->raw = g_steal_pointer(&file);
    call->raw_type = format->type;
    return true;
}

/* Listed before the routes that would take "export" for a card. */
const struct route card_export_routes[] = {
    {"GET", "/api/v1/cards/export", ROLE_VIEWER, LANE_ARCHIVE, card_export,
     "format search expiring employer zone standing", 0},
    {0},
};
