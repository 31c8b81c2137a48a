/* An .xlsx workbook (ECMA-376): its sheets, and what their cells refer to. */
#pragma once

#include "lists/file/cell_store.h"
#include "lists/file/workbook_part.h"
#include "lists/file/workbook_value.h"

#define WORKBOOK_MAX_SHEETS 256

struct sheet {
    char *name, *part;
    bool hidden;
};

struct workbook {
    struct workbook_package package;
    GArray *sheets; /* struct sheet; none of them a chart */
    bool from_1904;
    bool uncomputed; /* its writer left the formulas to whoever opens it */
    GArray *formats; /* struct number_format, by a cell's style */
    struct cell_store strings;
    GArray *string_offsets; /* uint32_t, by a shared string's number */
};

bool is_workbook(zip_t *archive);
/* Clear it after a failure too. */
bool workbook_open(struct workbook_package package, struct workbook *out, struct verdict *why);
void workbook_clear(struct workbook *workbook);

/* Up to `max_rows` rows that are not empty. A row's line is its number in the sheet. */
bool sheet_read(struct workbook *workbook, const struct sheet *sheet, size_t max_rows, struct cell_store *out,
                struct verdict *why);
