/* Which column of a roster holds what. */
#pragma once

#include "base/table.h"

enum roster_field {
    FIELD_FASCN,
    FIELD_EXPIRES,
    FIELD_TPK,
    FIELD_NAME,
    FIELD_EMPLOYER,
    FIELD_CIN,
    FIELD_ZONES,
    FIELD_LAST_NAME,
    FIELD_FIRST_NAME,
    FIELD_COUNT,
};

#define COLUMN_NONE SIZE_MAX

struct roster_header {
    size_t line; /* 0 until it is found */
    size_t count, width;
    size_t column[FIELD_COUNT];
};

/* How many of the row's cells name a column, or nearly do. */
size_t roster_header_score(const struct table_row *row);

/* Adds a note for each column that is left out. */
bool roster_header_read(const struct table_row *row, struct roster_header *out, GPtrArray *notes,
                        struct verdict *why);
