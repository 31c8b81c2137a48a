/* A merged cell is saved in its first row only, and holds for all that it spans. */
#pragma once

#include "lists/file/archive.h"
#include "lists/file/cell_store.h"

struct merge {
    size_t column; /* its first */
    uint64_t first_line, last_line;
};

/* Copies each into its later rows, but for those that are empty. Sorts `merges`. */
bool merges_fill_down(GArray *merges, struct inflate_limit limit, struct cell_store *cells,
                      struct verdict *why);
