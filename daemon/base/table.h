/* Tables as people save them: CSV and its relatives. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define TABLE_MAX_COLUMNS 1024 /* up to the last that is not empty */
#define TABLE_MAX_ROW_BYTES (64 * KIB)
#define TABLE_MAX_TITLE_ROWS 50

/* Cells are trimmed, and freed of the ="..." or ' that keeps a number as text in a spreadsheet. */
struct table_row {
    size_t line;  /* where it starts in the file, from 1 */
    size_t count; /* cells up to the last that is not empty: at least 1 */
    size_t width; /* all cells */
    bool ended;   /* by a line break, which the last row of a file cut short is not */
    bool damaged; /* see table_read_loosely */
    const char *cells[TABLE_MAX_COLUMNS];
    bool as_text[TABLE_MAX_COLUMNS]; /* it was so kept, and has therefore lost no leading zero */
};

/* Empty past the end of the row. */
static inline const char *table_cell(const struct table_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* What a `sep=` line says, or else the one of , ; | and tab under which the first rows score highest. */
char table_separator(struct span utf8, size_t (*score)(const struct table_row *row));

/* Visits each row that is not empty, until `visit` returns false. A row lasts only for its visit. */
typedef bool table_visit(const struct table_row *row, void *context, struct verdict *why);
bool table_read(struct span utf8, char separator, table_visit *visit, void *context, struct verdict *why);

/* The same, but a line with a stray quote or a TEXT_LOST_BYTE is a row by itself, marked as damaged. A quote
 * is stray too if it would take in a line that has a `score` of its own. `score` may be NULL. */
bool table_read_loosely(struct span utf8, char separator, size_t (*score)(const struct table_row *row),
                        table_visit *visit, void *context, struct verdict *why);

/* Refuses an empty file and a web page by name. */
bool table_is_plausible(struct span utf8, struct verdict *why);

/* True for a number such as 7.0995E+13, where a spreadsheet has dropped digits. */
bool table_is_scientific(const char *cell);

/* Appends one CSV row. A NULL cell is empty. No cell can act as a formula when a spreadsheet opens it. */
void table_write_row(GString *out, const char *const *cells, size_t count);
