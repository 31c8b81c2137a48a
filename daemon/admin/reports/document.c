#include "admin/reports/document.h"

#include <string.h>

#include "base/text.h"

#define CELL_MAX_BYTES 1000
#define TEXT_WIDTH 100

static const char style[] = "body{font:10pt/1.35 system-ui,sans-serif;color:#000;background:#fff}"
                            "body{max-width:60em;margin:2em auto;padding:0 1em}"
                            "h1{font-size:17pt;margin:.4em 0}"
                            "h2{font-size:12pt;margin:1.3em 0 .3em;break-after:avoid}"
                            "p{margin:.3em 0}"
                            "table{border-collapse:collapse;width:100%}"
                            ".data{margin:.4em 0}"
                            ".data tr{break-inside:avoid}"
                            ".data th,.data td{text-align:left;vertical-align:top;padding:.15em 1em .15em 0}"
                            ".data th{border-bottom:1px solid #000}"
                            ".data td{border-bottom:1px solid #ccc}"
                            ".data td:first-child{white-space:nowrap}"
                            ".marking{text-align:center;font-weight:700;letter-spacing:.08em;padding:.7em 0}"
                            ".notice{font-size:8pt}"
                            "@media print{body{margin:0;max-width:none}}";

struct document {
    bool html;
    const char *marking, *notice;
    GString *out;
    GPtrArray *cells; /* of the open table, header first */
    size_t columns;
    const char *if_empty;
};

static void append_element(struct document *document, const char *tag, const char *text)
{
    g_autofree char *escaped = g_markup_escape_text(text, -1);

    g_string_append_printf(document->out, "<%s>%s</%.*s>", tag, escaped, (int)strcspn(tag, " "), tag);
}

static void append_wrapped(GString *out, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    glong column = 0;

    for (char **word = words; *word != NULL; word++) {
        glong len = g_utf8_strlen(*word, -1);

        if (column > 0)
            g_string_append_c(out, column + len < TEXT_WIDTH ? ' ' : '\n');
        column = column > 0 && column + len < TEXT_WIDTH ? column + 1 + len : len;
        g_string_append(out, *word);
    }
    g_string_append_c(out, '\n');
}

static void append_paragraph(struct document *document, const char *text)
{
    if (document->html)
        append_element(document, "p", text);
    else
        append_wrapped(document->out, text);
}

static void append_html_table(struct document *document)
{
    g_string_append(document->out, "<table class=\"data\">");
    for (guint i = 0; i < document->cells->len; i++) {
        if (i % document->columns == 0)
            g_string_append(document->out, "\n<tr>");
        append_element(document, i < document->columns ? "th" : "td", document->cells->pdata[i]);
    }
    g_string_append(document->out, "</table>\n");
}

static void append_text_table(struct document *document)
{
    g_autofree glong *widths = g_new0(glong, document->columns);
    char **cells = (char **)document->cells->pdata;

    for (guint i = 0; i < document->cells->len; i++)
        widths[i % document->columns] = MAX(widths[i % document->columns], g_utf8_strlen(cells[i], -1));
    for (guint i = 0; i < document->cells->len; i++) {
        size_t column = i % document->columns;

        g_string_append_printf(document->out, "  %s", cells[i]);
        if (column + 1 < document->columns)
            g_string_append_printf(document->out, "%*s", (int)(widths[column] - g_utf8_strlen(cells[i], -1)),
                                   "");
        else
            g_string_append_c(document->out, '\n');
    }
}

static void close_table(struct document *document)
{
    if (document->cells->len == 0)
        return;
    if (document->cells->len == document->columns)
        append_paragraph(document, document->if_empty);
    else if (document->html)
        append_html_table(document);
    else
        append_text_table(document);
    g_ptr_array_set_size(document->cells, 0);
}

/* A browser repeats a table's head and foot on each printed page, so the whole report is one table. */
static void open_html(struct document *document, const char *title)
{
    g_string_append(
        document->out,
        "<!DOCTYPE html>\n<html lang=\"en-US\"><meta charset=\"utf-8\"><link rel=\"icon\" href=\"data:,\">");
    append_element(document, "title", title);
    g_string_append_printf(document->out, "<style>%s</style>\n<table role=\"presentation\"><thead><tr>",
                           style);
    append_element(document, "td class=\"marking\"", document->marking);
    g_string_append(document->out, "</thead><tbody><tr><td>\n");
    append_element(document, "h1", title);
}

struct document *document_new(bool html, const char *title, const char *marking, const char *notice)
{
    struct document *document = g_new0(struct document, 1);

    *document = (struct document){
        html, marking, notice, g_string_new(NULL), g_ptr_array_new_with_free_func(g_free), 0, NULL};
    if (html)
        open_html(document, title);
    else
        g_string_append_printf(document->out, "%s\n\n%s\n\n", marking, title);
    return document;
}

GBytes *document_finish(struct document *document)
{
    GString *out = document->out;

    close_table(document);
    if (document->html) {
        g_string_append(out, "</td></tbody><tfoot><tr><td>");
        append_element(document, "p class=\"marking\"", document->marking);
        append_element(document, "p class=\"notice\"", document->notice);
        g_string_append(out, "</td></tfoot></table></html>\n");
    } else {
        g_string_append_printf(out, "\n%s\n", document->marking);
        append_wrapped(out, document->notice);
    }
    g_ptr_array_unref(document->cells);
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

void document_table(struct document *document, const char *if_empty, const char *const *header,
                    size_t columns)
{
    close_table(document);
    document->columns = columns;
    document->if_empty = if_empty;
    document_row(document, header);
}

void document_row(struct document *document, const char *const *cells)
{
    for (size_t i = 0; i < document->columns; i++)
        g_ptr_array_add(document->cells,
                        text_clean(span_of_string(cells[i] != NULL ? cells[i] : ""), CELL_MAX_BYTES));
}
