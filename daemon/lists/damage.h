/* The damaged rows of a CCL. A few are borne, since a list that is refused stops every gate within days. */
#pragma once

#include "base/table.h"
#include "lists/canceled_rows.h"

#define ROWS_PER_DAMAGED_ROW 1000
#define DAMAGED_LINES_NAMED 200

struct damage {
    size_t rows;
    size_t unreadable; /* those of them that gave no card id */
    size_t lines[DAMAGED_LINES_NAMED];
    size_t last_line;
    struct verdict first; /* what is wrong with the first */
};

void damage_add(struct damage *damage, size_t line, const struct verdict *fault);
/* Whether a list of `rows` rows, the damaged ones among them, may go in force. */
bool damage_is_bearable(const struct damage *damage, size_t rows, struct verdict *why);
/* The warning that names the lines, or NULL. The caller frees it. */
char *damage_describe(struct damage *damage);

/* True where a stray quote or a lost stretch of the file may have made one row of many. */
bool row_may_hide_others(const struct table_row *row);
/* True where it lacks its line break, or is shorter than TSA's rows. */
bool row_may_be_cut(const struct table_row *row);
/* Adds to `rows` each card that a damaged row still names. False if one may be missing. */
bool row_salvage(const struct table_row *row, size_t key_column, civil_date since, GArray *rows);
