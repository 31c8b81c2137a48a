/* The table in a file: CSV or a workbook, as it is, zipped or gzipped. */
#pragma once

#include "base/text.h"
#include "lists/file/cell_store.h"
#include "lists/progress.h"

struct table_search {
    size_t max_bytes; /* unpacked */
    /* How much a row looks like the wanted table's, to tell the separator. */
    size_t (*score)(const struct table_row *row);
    /* Likewise, to tell the sheet: the one with the highest row near its top is taken, if it is alone. */
    size_t (*rank)(const struct table_row *row);
    bool loose;                       /* damaged lines of CSV are visited: see table_read_loosely */
    const char *sheet;                /* or NULL */
    struct advice choose_sheet;       /* for where several would do */
    struct import_progress *progress; /* or NULL */
};

struct table_file {
    GPtrArray *sheets; /* the names of a workbook's visible sheets, also after a failure */
    char *sheet;       /* the one that was read; NULL for CSV */
    struct cell_store cells;

    struct blob unpacked;
    struct text_view text;
    char separator;
    size_t (*loose_score)(const struct table_row *row); /* NULL to read strictly */
};

/* `file` must outlast it. Clear it after a failure too. */
bool table_file_open(struct span file, const struct table_search *search, struct table_file *out,
                     struct verdict *why);
void table_file_clear(struct table_file *table);

/* As table_read, as often as need be. */
bool table_file_read(const struct table_file *table, table_visit *visit, void *context, struct verdict *why);
/* No fewer than it has, unless that is more than `most`. */
size_t table_file_rows(const struct table_file *table, size_t most);
