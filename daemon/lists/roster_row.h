/* One row of a roster, cell by cell. */
#pragma once

#include "base/date_column.h"
#include "lists/roster.h"
#include "lists/roster_header.h"

struct roster_reading {
    struct roster *roster;
    struct roster_header header;
    size_t rows;                      /* good and bad */
    size_t narrow_rows, regular_rows; /* with fewer cells than the header, and with no more */

    enum date_order order;
    struct date_column dates;
    size_t serial_line;    /* the first whose date is a spreadsheet's count of days */
    size_t ambiguous_line; /* the first whose date can be read in two ways */
    struct date_readings ambiguous;
};

/* The error does not name the line, and never quotes anything as long as a key. */
bool roster_row_read(struct roster_reading *reading, const struct table_row *cells, struct roster_row *out,
                     struct verdict *why);
