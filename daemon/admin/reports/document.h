/* A report to print, as plain text or as one self-contained page of HTML. */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct document;

/* In print, all but the title stands on every page. */
struct front {
    const char *title, *owner, *marking, *notice;
};

/* `front` must outlive the document. */
struct document *document_new(bool html, const struct front *front);
/* Frees the document. */
GBytes *document_finish(struct document *document);

void document_heading(struct document *document, const char *text);
void document_paragraph(struct document *document, const char *format, ...) G_GNUC_PRINTF(2, 3);

struct column {
    const char *title;
    enum {
        COLUMN_TEXT,  /* from outside, so it may be of any length and break anywhere */
        COLUMN_WHOLE, /* never broken: a time, a card */
        COLUMN_NUMBER,
        COLUMN_LABEL,    /* a few words */
        COLUMN_STRONG,   /* whole, and stands out */
        COLUMN_SENTENCE, /* in plain text, it has lines of its own; only after all other kinds */
    } kind;
};

/* A table is its columns and the rows after it, each with that many cells. A NULL cell is empty. One that
 * gets no row is shown as `if_empty`. */
void document_table(struct document *document, const char *if_empty, const struct column *columns,
                    size_t count);
void document_row(struct document *document, const char *const *cells);

#define DOCUMENT_TABLE(document, if_empty, ...)                                                              \
    document_table(document, if_empty, (const struct column[]){__VA_ARGS__},                                 \
                   G_N_ELEMENTS(((const struct column[]){__VA_ARGS__})))
#define DOCUMENT_ROW(document, ...) document_row(document, (const char *[]){__VA_ARGS__})
