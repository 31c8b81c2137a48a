/* One row of a roster, cell by cell. */
#pragma once

#include "base/date_column.h"
#include "lists/report_rows.h"
#include "lists/roster/header.h"

/* A date that a note quotes, to show how its kind was read. */
struct date_example {
    size_t line; /* 0: there is none */
    enum roster_field field;
    struct date_readings readings;
};

/* The cells of one field that were taken as empty. */
struct passed_over {
    size_t count, first_line;
};

struct roster_reading {
    const struct roster_options *options;
    struct roster_layout *layout;
    struct roster *roster;
    size_t header_line;
    struct roster_header header;
    struct report report;
    size_t rows;                      /* good and bad */
    size_t narrow_rows, regular_rows; /* with fewer cells than the header, and with no more */
    bool id_was_read;
    struct passed_over passed_over[ROSTER_FIELDS];
    bool from_is_place; /* an earlier pass found words in it, and no date */
    bool from_has_value, from_has_date;

    /* A file writes all its dates in one order. */
    enum date_order order;
    struct date_column dates;
    struct date_example serial;    /* the first that is a spreadsheet's count of days */
    struct date_example ambiguous; /* the first that can be read in two ways */
};

/* Neither error names the line, or quotes anything as long as a key. */
bool roster_row_read_card(struct roster_reading *reading, const struct table_row *cells,
                          struct identifier *out, struct verdict *why);
/* `out` has its card already. */
bool roster_row_read(struct roster_reading *reading, const struct table_row *cells, struct roster_row *out,
                     struct verdict *why);
/* False for a row whose cells cannot be in their columns. */
bool roster_row_check_shape(struct roster_reading *reading, const struct table_row *row, struct verdict *why);
