/* A workbook of one sheet, in which every cell is text: none can run as a formula, or lose a digit. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define WORKBOOK_TYPE "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

struct workbook_writer;

/* `marking` is printed above and below each page. `widths` are in characters. */
struct workbook_writer *workbook_writer_new(const char *sheet, const char *marking, const char *const *titles,
                                            const uint8_t *widths, size_t columns);
/* A NULL cell is empty. A failure is kept for the end. */
void workbook_writer_add(struct workbook_writer *writer, const char *const *cells);
/* Frees the writer. NULL on failure. */
GBytes *workbook_writer_finish(struct workbook_writer *writer, struct verdict *why);
