/* What a report prints between its rows: its title and header again, page numbers, a total. */
#pragma once

#include "base/table.h"

struct report {
    GHashTable *headings;
    size_t rows_at_total; /* how many came before the last total */
    uint64_t page, pages;
    size_t page_line;
};

enum report_row {
    REPORT_OTHER, /* perhaps a damaged row, so never to be skipped */
    REPORT_SKIP,
    REPORT_WRONG_TOTAL,
};

/* For the header, and each row above it. */
void report_add_heading(struct report *report, const struct table_row *row);
/* For a row that names no card, after `rows` that were not skipped. A wrong total sets `why`. */
enum report_row report_classify(struct report *report, const struct table_row *row, size_t rows,
                                struct verdict *why);
/* Refuses a report that ends before its last page. */
bool report_check_end(const struct report *report, struct verdict *why);
void report_clear(struct report *report);
