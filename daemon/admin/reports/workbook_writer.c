#include "admin/reports/workbook_writer.h"

#include <glib/gstdio.h>
#include <unistd.h>
#include <xlsxwriter.h>

struct workbook_writer {
    char *path; /* the library writes only to a named file */
    lxw_workbook *workbook;
    lxw_worksheet *sheet;
    lxw_row_t rows;
    lxw_col_t columns;
    lxw_error error;
};

static void add_row(struct workbook_writer *writer, const char *const *cells, lxw_format *format)
{
    for (lxw_col_t i = 0; i < writer->columns && writer->error == LXW_NO_ERROR; i++) {
        if (cells[i] != NULL)
            writer->error = worksheet_write_string(writer->sheet, writer->rows, i, cells[i], format);
    }
    writer->rows++;
}

struct workbook_writer *workbook_writer_new(const char *sheet, const char *marking, const char *const *titles,
                                            const uint8_t *widths, size_t columns)
{
    struct workbook_writer *writer = g_new0(struct workbook_writer, 1);
    lxw_workbook_options options = {.constant_memory = true, .tmpdir = (char *)g_get_tmp_dir()};
    g_autofree char *centered = g_strconcat("&C", marking, NULL);
    int fd = g_file_open_tmp("twicd-XXXXXX.xlsx", &writer->path, NULL);

    writer->columns = (lxw_col_t)columns;
    writer->error = LXW_ERROR_CREATING_TMPFILE;
    if (fd < 0 || close(fd) != 0 || (writer->workbook = workbook_new_opt(writer->path, &options)) == NULL
        || (writer->sheet = workbook_add_worksheet(writer->workbook, sheet)) == NULL)
        return writer;
    lxw_format *bold = workbook_add_format(writer->workbook), *text = workbook_add_format(writer->workbook);

    if (bold == NULL || text == NULL)
        return writer;
    writer->error = LXW_NO_ERROR;
    format_set_bold(bold);
    format_set_num_format(text, "@"); /* so that a cell stays text when it is edited */
    for (lxw_col_t i = 0; i < writer->columns; i++)
        worksheet_set_column(writer->sheet, i, i, widths[i], text);
    worksheet_set_header(writer->sheet, centered);
    worksheet_set_footer(writer->sheet, centered);
    worksheet_freeze_panes(writer->sheet, 1, 0);
    add_row(writer, titles, bold);
    return writer;
}

void workbook_writer_add(struct workbook_writer *writer, const char *const *cells)
{
    add_row(writer, cells, NULL);
}

GBytes *workbook_writer_finish(struct workbook_writer *writer, struct verdict *why)
{
    lxw_error closed = writer->workbook != NULL ? workbook_close(writer->workbook) : LXW_NO_ERROR;
    lxw_error error = writer->error != LXW_NO_ERROR ? writer->error : closed;
    char *content = NULL;
    gsize len = 0;

    if (error == LXW_ERROR_WORKSHEET_INDEX_OUT_OF_RANGE)
        refuse(why, REASON_MALFORMED, "A sheet holds at most %d rows. Export fewer, or as CSV.", LXW_ROW_MAX);
    else if (error != LXW_NO_ERROR || !g_file_get_contents(writer->path, &content, &len, NULL))
        refuse(why, REASON_UNAVAILABLE,
               "The workbook cannot be made in %s. Make room there, or export as CSV.", g_get_tmp_dir());
    if (writer->path != NULL)
        g_unlink(writer->path);
    g_free(writer->path);
    g_free(writer);
    return content != NULL ? g_bytes_new_take(content, len) : NULL;
}
