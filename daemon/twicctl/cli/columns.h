/* JSON objects laid out for people: many as a table, or one as a list of fields. */
#pragma once

#include <glib.h>
#include <jansson.h>

/* Returns new text for one member of `row`. */
typedef char *cell_format(const json_t *row, const char *member);

/* An array of columns ends with {0}. */
struct column {
    const char *title;
    const char *member;
    cell_format *format; /* NULL for cell_plain */
};

/* Text and numbers as they are, yes or no, arrays joined by commas, and "" for nothing. */
char *cell_plain(const json_t *row, const char *member);
/* An ISO 8601 time on this machine's clock, with the zone's name. */
char *cell_time(const json_t *row, const char *member);
/* Seconds as "3 days". */
char *cell_duration(const json_t *row, const char *member);

/* Prints `if_empty`, unless it is NULL, in place of a table with no rows. */
void columns_print_table(const json_t *rows, const struct column *columns, const char *if_empty);
/* One page of a table too long to hold. `widths` is an array of size_t, empty before the first page. */
void columns_print_page(const json_t *rows, const struct column *columns, GArray *widths);
/* Leaves out the fields that are empty. */
void columns_print_fields(const json_t *object, const struct column *columns);
