#include "admin/cards/roster_view.h"

#include "admin/render.h"

#define PREVIEW_ROWS 20

json_t *roster_preview_json(const struct roster *roster)
{
    static const char *const statuses[] = {[STATUS_ACTIVE] = "active",
                                           [STATUS_SUSPENDED] = "suspended",
                                           [STATUS_LOST] = "lost",
                                           [STATUS_REPLACED] = "lost"};
    json_t *preview = json_array();

    for (guint i = 0; i < MIN(roster->rows->len, PREVIEW_ROWS); i++) {
        const struct roster_row *row = &g_array_index(roster->rows, struct roster_row, i);

        json_array_append_new(
            preview,
            json_pack("{s:I, s:o, s:s?, s:s?, s:o, s:b, s:s?, s:s?, s:s?, s:o, s:o, s:s?}", "line",
                      (json_int_t)row->line, "id", identifier_json(&row->card), "name", row->name, "employer",
                      row->employer, "expires", date_json(row->expires), "has_key", row->has_tpk, "badge",
                      row->badge, "status", statuses[row->status], "zones", row->zones, "from",
                      date_json(row->from), "until", date_json(row->until), "schedule", row->schedule));
    }
    return preview;
}

static json_t *column_json(const struct roster_column *column)
{
    json_t *samples = json_array();

    for (size_t i = 0; i < ROSTER_SAMPLES && column->samples[i] != NULL; i++)
        json_array_append_new(samples, json_string(column->samples[i]));
    return json_pack("{s:s, s:s?, s:b, s:o}", "title", column->title, "holds",
                     column->field != ROSTER_NO_FIELD ? field_word(column->field) : NULL, "in_doubt",
                     column->in_doubt, "samples", samples);
}

json_t *roster_layout_json(const struct roster_layout *layout)
{
    json_t *sheets = json_array(), *columns = json_array();

    for (guint i = 0; layout->sheets != NULL && i < layout->sheets->len; i++)
        json_array_append_new(sheets, json_string(layout->sheets->pdata[i]));
    for (size_t i = 0; i < layout->count; i++)
        json_array_append_new(columns, column_json(&layout->columns[i]));
    return json_pack("{s:o, s:s?, s:o}", "sheets", sheets, "sheet", layout->sheet, "columns", columns);
}
