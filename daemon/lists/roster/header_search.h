/* Where in a file the roster is: its sheet, its separator and its header. */
#pragma once

#include "lists/file/table_file.h"

/* For struct table_search. */
size_t roster_row_score(const struct table_row *row);
size_t roster_row_rank(const struct table_row *row);

/* The header need have no title that is known. */
bool roster_find_header(const struct table_file *table, size_t *line, struct verdict *why);
