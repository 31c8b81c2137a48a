#include "lists/file/merged_cells.h"

struct held {
    const char *text;
    bool as_text;
    uint64_t last_line;
};

struct filling {
    const GArray *merges;
    guint next;
    struct inflate_limit limit;
    struct cell_store out;
    size_t width; /* of `held`, as far as it is in use */
    struct held held[TABLE_MAX_COLUMNS];
};

static int compare_first_lines(const void *left, const void *right)
{
    const struct merge *a = left, *b = right;

    return (a->first_line > b->first_line) - (a->first_line < b->first_line);
}

static void hold_merges_of(struct filling *filling, const struct table_row *row)
{
    for (; filling->next < filling->merges->len; filling->next++) {
        const struct merge *merge = &g_array_index(filling->merges, struct merge, filling->next);
        size_t column = merge->column;

        if (merge->first_line > row->line)
            break;
        if (merge->first_line == row->line && *table_cell(row, column) != '\0') {
            filling->held[column] = (struct held){row->cells[column], row->as_text[column], merge->last_line};
            filling->width = MAX(filling->width, column + 1);
        }
    }
}

static bool fill_row(const struct table_row *row, void *context, struct verdict *why)
{
    struct filling *filling = context;
    size_t bytes = 0;

    hold_merges_of(filling, row);
    for (size_t i = 0; i < MAX(row->count, filling->width); i++) {
        const struct held *held = &filling->held[i];
        bool is_held = row->line <= held->last_line;
        struct span text = span_of_string(is_held ? held->text : table_cell(row, i));

        if (text.len == 0)
            continue;
        bytes += text.len + 1;
        if (bytes > TABLE_MAX_ROW_BYTES)
            return refuse(why, REASON_MALFORMED, "Line %zu is longer than the limit of %zu bytes.", row->line,
                          TABLE_MAX_ROW_BYTES);
        cell_store_add_cell(&filling->out, i, text, is_held ? held->as_text : row->as_text[i]);
    }
    cell_store_end_row(&filling->out, row->line);
    return inflate_limit_check(filling->limit, filling->out.used, why);
}

bool merges_fill_down(GArray *merges, struct inflate_limit limit, struct cell_store *cells,
                      struct verdict *why)
{
    if (merges->len == 0)
        return true;
    g_autofree struct filling *filling = g_new0(struct filling, 1);

    g_array_sort(merges, compare_first_lines);
    filling->merges = merges;
    filling->limit = limit;
    bool ok = cell_store_read(cells, fill_row, filling, why);
    cell_store_clear(cells);
    *cells = filling->out;
    return ok;
}
