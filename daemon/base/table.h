/* Tables as people save them: CSV and its relatives. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* Appends one CSV row. A NULL cell is empty. No cell can act as a formula when a spreadsheet opens it. */
void table_write_row(GString *out, const char *const *cells, size_t count);
