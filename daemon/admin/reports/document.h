/* A report to print, as plain text or as one self-contained page of HTML. */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct document;

/* `marking` stands at the top and the bottom of every page, and `notice` at the end. */
struct document *document_new(bool html, const char *title, const char *marking, const char *notice);
/* Frees the document. */
GBytes *document_finish(struct document *document);

void document_heading(struct document *document, const char *text);
void document_paragraph(struct document *document, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A table is its header row and the rows after it, each with the same number of cells. A NULL cell is empty.
 * One that gets no row is shown as `if_empty`. */
void document_table(struct document *document, const char *if_empty, const char *const *header,
                    size_t columns);
void document_row(struct document *document, const char *const *cells);

#define DOCUMENT_TABLE(document, if_empty, ...)                                                              \
    document_table(document, if_empty, (const char *[]){__VA_ARGS__},                                        \
                   G_N_ELEMENTS(((const char *[]){__VA_ARGS__})))
#define DOCUMENT_ROW(document, ...) document_row(document, (const char *[]){__VA_ARGS__})
