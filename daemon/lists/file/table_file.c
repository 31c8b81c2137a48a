#include "lists/file/table_file.h"

#include <string.h>

#include "lists/file/workbook.h"

#define SAMPLE_ROWS ((size_t)2 * TABLE_MAX_TITLE_ROWS)

struct ranking {
    const struct table_search *search;
    size_t highest; /* 0 for an empty sheet */
};

static bool rank_row(const struct table_row *row, void *context, struct verdict *why G_GNUC_UNUSED)
{
    struct ranking *ranking = context;
    size_t rank = 1 + ranking->search->rank(row);

    ranking->highest = MAX(ranking->highest, rank);
    return true;
}

static bool rank_sheet(struct workbook *workbook, const struct sheet *sheet, struct ranking *ranking,
                       struct verdict *why)
{
    struct cell_store sample = {0};
    bool ok = sheet_read(workbook, sheet, SAMPLE_ROWS, &sample, why)
        && cell_store_read(&sample, rank_row, ranking, why);

    cell_store_clear(&sample);
    return ok;
}

static const struct sheet *likeliest_sheet(struct workbook *workbook, const struct table_search *search,
                                           struct verdict *why)
{
    const struct sheet *best = NULL, *rival = NULL;
    size_t highest = 0;

    for (guint i = 0; i < workbook->sheets->len; i++) {
        const struct sheet *sheet = &g_array_index(workbook->sheets, struct sheet, i);
        struct ranking ranking = {search, 0};

        if (!sheet->hidden && !rank_sheet(workbook, sheet, &ranking, why))
            return NULL;
        if (ranking.highest > highest) {
            best = sheet;
            rival = NULL;
            highest = ranking.highest;
        } else if (ranking.highest == highest && best != NULL && rival == NULL) {
            rival = sheet;
        }
    }
    if (best == NULL)
        refuse(why, REASON_MALFORMED, "The workbook is empty. Export it again.");
    if (rival == NULL)
        return best;
    refuse(why, REASON_MALFORMED, "The sheets \"%s\" and \"%s\" could both be meant. %s", best->name,
           rival->name,
           search->choose_sheet.action != NULL ? "Choose one." : "Save the right one by itself.");
    advise(why, search->choose_sheet);
    return NULL;
}

static const struct sheet *named_sheet(const struct workbook *workbook, const char *name, struct verdict *why)
{
    g_autoptr(GString) names = g_string_new(NULL);
    g_autofree char *clean = text_clean(span_of_string(name), MESSAGE_MAX / 4);

    for (guint i = 0; i < workbook->sheets->len; i++) {
        const struct sheet *sheet = &g_array_index(workbook->sheets, struct sheet, i);

        if (g_ascii_strcasecmp(sheet->name, clean) == 0)
            return sheet;
        g_string_append_printf(names, "%s\"%s\"", i > 0 ? ", " : "", sheet->name);
    }
    refuse(why, REASON_MALFORMED, "The workbook has no sheet \"%s\". It has %s.", clean, names->str);
    return NULL;
}

static bool read_workbook(struct workbook_package package, const struct table_search *search,
                          struct table_file *out, struct verdict *why)
{
    struct workbook workbook;
    const struct sheet *sheet = NULL;

    if (workbook_open(package, &workbook, why))
        sheet = search->sheet != NULL ? named_sheet(&workbook, search->sheet, why)
                                      : likeliest_sheet(&workbook, search, why);
    for (guint i = 0; i < workbook.sheets->len; i++) {
        const struct sheet *each = &g_array_index(workbook.sheets, struct sheet, i);

        if (!each->hidden || each == sheet)
            g_ptr_array_add(out->sheets, g_strdup(each->name));
    }
    bool ok = sheet != NULL && sheet_read(&workbook, sheet, SIZE_MAX, &out->cells, why);
    if (ok)
        out->sheet = g_strdup(sheet->name);
    workbook_clear(&workbook);
    return ok;
}

/* Reads a workbook, or else unpacks an archive's file. */
static bool read_zip(struct span file, struct inflate_limit limit, const struct table_search *search,
                     struct table_file *out, struct verdict *why)
{
    zip_t *archive = archive_open(file, why);
    bool ok;

    if (archive == NULL)
        return false;
    if (is_workbook(archive))
        ok = read_workbook((struct workbook_package){archive, limit, 0, search->progress}, search, out, why);
    else if (archive_has(archive, "META-INF/manifest.xml"))
        ok = refuse(why, REASON_MALFORMED, "The file is an OpenDocument (.ods). Save it as .xlsx or CSV.");
    else if (out->unpacked.data != NULL)
        ok = refuse(why, REASON_MALFORMED, "The file is an archive inside an archive. Unpack it first.");
    else
        ok = archive_take_only_file(archive, limit, &out->unpacked, why);
    zip_discard(archive);
    return ok;
}

static bool read_text(struct span file, const struct table_search *search, struct table_file *out,
                      struct verdict *why)
{
    if (!(search->loose ? text_view_loosely : text_view)(file, &out->text, why)
        || !table_is_plausible(out->text.utf8, why))
        return false;
    out->separator = table_separator(out->text.utf8, search->score);
    out->loose_score = search->loose ? search->score : NULL;
    return search->sheet == NULL
        || refuse(why, REASON_MALFORMED, "A sheet was named, but the file is no workbook.");
}

bool table_file_open(struct span file, const struct table_search *search, struct table_file *out,
                     struct verdict *why)
{
    struct inflate_limit limit = inflate_limit_for(file, search->max_bytes);

    *out = (struct table_file){.sheets = g_ptr_array_new_with_free_func(g_free)};
    if ((is_gzip(file) && !gunzip(file, limit, &out->unpacked, why))
        || (is_zip(file) && !read_zip(file, limit, search, out, why)))
        return false;
    if (out->unpacked.data != NULL) {
        file = blob_span(out->unpacked);
        if (is_zip(file) && !read_zip(file, limit, search, out, why))
            return false;
    }
    return out->sheet != NULL || read_text(file, search, out, why);
}

void table_file_clear(struct table_file *table)
{
    g_clear_pointer(&table->sheets, g_ptr_array_unref);
    g_free(table->sheet);
    cell_store_clear(&table->cells);
    blob_free(&table->unpacked);
    blob_free(&table->text.storage);
}

bool table_file_read(const struct table_file *table, table_visit *visit, void *context, struct verdict *why)
{
    if (table->loose_score != NULL)
        return table_read_loosely(table->text.utf8, table->separator, table->loose_score, visit, context,
                                  why);
    return table->sheet != NULL ? cell_store_read(&table->cells, visit, context, why)
                                : table_read(table->text.utf8, table->separator, visit, context, why);
}

size_t table_file_rows(const struct table_file *table, size_t most)
{
    struct span rest = table->text.utf8, line;
    size_t rows = MIN(table->cells.rows, most);

    while (rows < most && text_take_line(&rest, &line))
        rows += line.len > 0;
    return rows;
}
