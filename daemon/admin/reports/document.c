#include "admin/reports/document.h"

#include <string.h>

#include "base/text.h"

#define CELL_MAX_BYTES 1000
#define TEXT_WIDTH 100
#define TEXT_COLUMN_MAX 66 /* a longer cell pushes only its own row out of line */
#define SENTENCE_INDENT 6

static const char style[] =
    "body{font:9.5pt/1.3 system-ui,sans-serif;color:#000;background:#fff;max-width:60em;margin:2em "
    "auto;padding:0 1em}"
    "h1{font-size:15pt;margin:0 0 .2em}"
    "h2{font-size:11pt;margin:1em 0 .2em;break-after:avoid}"
    "h2+p{break-after:avoid}"
    "p{margin:.2em 0;overflow-wrap:anywhere}"
    "table{border-collapse:collapse;width:100%}"
    ".page{table-layout:fixed}"
    ".data{margin:.3em 0;font-size:8.5pt}"
    ".data tr{break-inside:avoid}"
    ".data th,.data td{text-align:left;vertical-align:top;padding:.15em .9em .15em 0}"
    ".data th{border-bottom:1px solid #000}"
    ".data td{border-bottom:1px solid #ccc}"
    ".text{overflow-wrap:anywhere;min-width:5.5em}"
    ".whole,.strong,.number{white-space:nowrap}"
    ".data .number{text-align:right;width:5em}"
    ".label{width:5.5em}"
    ".strong{font-weight:700}"
    ".marking{text-align:center;font-weight:700;letter-spacing:.08em;margin:.5em 0}"
    ".owner{font-size:11pt;font-weight:700;margin-bottom:.4em}"
    ".notice{font-size:7pt}"
    "@page{size:letter;margin:.45in .6in .6in;"
    "@bottom-right{content:'Page ' counter(page) ' of ' counter(pages);font:8pt system-ui,sans-serif}}"
    "@media print{body{margin:0;padding:0;max-width:none}}";

static const char *const classes[] = {
    [COLUMN_TEXT] = "text",   [COLUMN_WHOLE] = "whole",   [COLUMN_NUMBER] = "number",
    [COLUMN_LABEL] = "label", [COLUMN_STRONG] = "strong", [COLUMN_SENTENCE] = "sentence"};

struct document {
    bool html;
    const struct front *front;
    GString *out;
    GPtrArray *cells; /* of the open table, header first */
    struct column *columns;
    size_t count; /* of columns */
    const char *if_empty;
};

static void append_element(struct document *document, const char *tag, const char *text)
{
    g_autofree char *escaped = g_markup_escape_text(text, -1);

    g_string_append_printf(document->out, "<%s>%s</%.*s>", tag, escaped, (int)strcspn(tag, " "), tag);
}

static void append_wrapped(GString *out, int indent, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    glong column = 0;

    for (char **word = words; *word != NULL; word++) {
        glong len = g_utf8_strlen(*word, -1);
        bool fits = column > 0 && column + len < TEXT_WIDTH;

        g_string_append_printf(out, "%s%*s%s", column > 0 && !fits ? "\n" : "", fits ? 1 : indent, "", *word);
        column = (fits ? column + 1 : indent) + len;
    }
    g_string_append_c(out, '\n');
}

static void append_paragraph(struct document *document, const char *text)
{
    if (document->html)
        append_element(document, "p", text);
    else
        append_wrapped(document->out, 0, text);
}

static void append_html_table(struct document *document)
{
    g_string_append(document->out, "<table class=\"data\"><thead>");
    for (size_t row = 0; row < document->cells->len; row += document->count) {
        g_string_append(document->out, row == document->count ? "<tbody>\n<tr>" : "\n<tr>");
        for (size_t i = 0; i < document->count; i++) {
            g_autofree char *tag = g_strdup_printf("%s class=\"%s\"", row == 0 ? "th" : "td",
                                                   classes[document->columns[i].kind]);

            append_element(document, tag, document->cells->pdata[row + i]);
        }
    }
    g_string_append(document->out, "</table>\n");
}

static void append_text_row(struct document *document, char *const *cells, const glong *widths)
{
    GString *out = document->out;
    size_t i = 0;
    int gap = 0;

    for (; i < document->count && document->columns[i].kind != COLUMN_SENTENCE; i++) {
        int room = (int)MAX(widths[i] - g_utf8_strlen(cells[i], -1), 0);
        bool right = document->columns[i].kind == COLUMN_NUMBER;

        g_string_append_printf(out, "  %*s%s", gap + (right ? room : 0), "", cells[i]);
        gap = right ? 0 : room;
    }
    g_string_append_c(out, '\n');
    for (; i < document->count; i++)
        append_wrapped(out, SENTENCE_INDENT, cells[i]);
}

static void append_text_table(struct document *document)
{
    g_autofree glong *widths = g_new0(glong, document->count);
    char **cells = (char **)document->cells->pdata;
    bool has_header = document->columns[document->count - 1].kind != COLUMN_SENTENCE;

    for (guint i = 0; i < document->cells->len; i++) {
        glong width = g_utf8_strlen(cells[i], -1);

        if (width <= TEXT_COLUMN_MAX)
            widths[i % document->count] = MAX(widths[i % document->count], width);
    }
    for (size_t i = has_header ? 0 : document->count; i < document->cells->len; i += document->count)
        append_text_row(document, cells + i, widths);
}

static void close_table(struct document *document)
{
    if (document->cells->len == 0)
        return;
    if (document->cells->len == document->count)
        append_paragraph(document, document->if_empty);
    else if (document->html)
        append_html_table(document);
    else
        append_text_table(document);
    g_ptr_array_set_size(document->cells, 0);
}

/* A browser repeats a table's head and foot on each printed page, so the whole report is one table. */
static void open_html(struct document *document)
{
    const struct front *front = document->front;
    g_autofree char *title = g_strconcat(front->title, ": ", front->owner, NULL);

    g_string_append(
        document->out,
        "<!DOCTYPE html>\n<html lang=\"en-US\"><meta charset=\"utf-8\"><link rel=\"icon\" href=\"data:,\">");
    append_element(document, "title", title);
    g_string_append_printf(document->out,
                           "<style>%s</style>\n<table class=\"page\" role=\"presentation\"><thead><tr><td>",
                           style);
    append_element(document, "p class=\"marking\"", front->marking);
    append_element(document, "p class=\"owner\"", front->owner);
    g_string_append(document->out, "</td></thead><tbody><tr><td>\n");
    append_element(document, "h1", front->title);
}

struct document *document_new(bool html, const struct front *front)
{
    struct document *document = g_new0(struct document, 1);

    *document = (struct document){.html = html,
                                  .front = front,
                                  .out = g_string_new(NULL),
                                  .cells = g_ptr_array_new_with_free_func(g_free)};
    if (html)
        open_html(document);
    else
        g_string_append_printf(document->out, "%s\n\n%s\n%s\n\n", front->marking, front->owner, front->title);
    return document;
}

GBytes *document_finish(struct document *document)
{
    GString *out = document->out;

    close_table(document);
    if (document->html) {
        g_string_append(out, "</td></tbody><tfoot><tr><td>");
        append_element(document, "p class=\"marking\"", document->front->marking);
        append_element(document, "p class=\"notice\"", document->front->notice);
        g_string_append(out, "</td></tfoot></table></html>\n");
    } else {
        g_string_append_printf(out, "\n%s\n", document->front->marking);
        append_wrapped(out, 0, document->front->notice);
    }
    g_ptr_array_unref(document->cells);
    g_free(document->columns);
    g_free(document);
    return g_string_free_to_bytes(out);
}

void document_heading(struct document *document, const char *text)
{
    close_table(document);
    if (document->html)
        append_element(document, "h2", text);
    else
        g_string_append_printf(document->out, "\n== %s\n", text);
}

void document_paragraph(struct document *document, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    close_table(document);
    append_paragraph(document, text);
}

void document_table(struct document *document, const char *if_empty, const struct column *columns,
                    size_t count)
{
    close_table(document);
    g_free(document->columns);
    document->columns = g_memdup2(columns, count * sizeof *columns);
    document->count = count;
    document->if_empty = if_empty;
    for (size_t i = 0; i < count; i++)
        g_ptr_array_add(document->cells, g_strdup(columns[i].title));
}

void document_row(struct document *document, const char *const *cells)
{
    for (size_t i = 0; i < document->count; i++)
        g_ptr_array_add(document->cells,
                        text_clean(span_of_string(cells[i] != NULL ? cells[i] : ""), CELL_MAX_BYTES));
}
