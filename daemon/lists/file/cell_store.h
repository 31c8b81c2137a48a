/* Cells in memory, one after another. They may be keys, so the store is wiped as it grows and at its end. */
#pragma once

#include "base/table.h"

struct cell_store {
    struct blob room;
    size_t used, rows;
};

/* A string that is no part of a row. Returns its offset, for cell_store_string. */
size_t cell_store_add_string(struct cell_store *store, struct span text);
const char *cell_store_string(const struct cell_store *store, size_t offset);

/* A row is its cells that are not empty, in rising order of column, and then its end. */
void cell_store_add_cell(struct cell_store *store, size_t column, struct span text, bool as_text);
void cell_store_end_row(struct cell_store *store, size_t line);
/* As table_read. */
bool cell_store_read(const struct cell_store *store, table_visit *visit, void *context, struct verdict *why);

void cell_store_clear(struct cell_store *store);
