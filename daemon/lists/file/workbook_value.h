/* A workbook's value as the text that a clean CSV file would have (ECMA-376 part 1, 18.8.30 and 22.9.2.19).
 */
#pragma once

#include "base/span.h"

#define VALUE_UNCOMPUTED "#UNCOMPUTED!" /* for a formula that was saved without its value */

/* What of a cell's number format bears on its meaning. */
struct number_format {
    bool is_date;
    uint8_t least_digits; /* as 00000000 restores a CIN's leading zeros */
};

struct number_format number_format_built_in(unsigned id);
struct number_format number_format_parse(const char *code);

/* Each changes `value` in place. A number that has lost digits is left in scientific notation. */
void value_show_number(GString *value, struct number_format format, bool from_1904);
void value_unescape(GString *value);

/* Trimmed, and a number freed of the ="..." or ' that it kept from a CSV file. */
struct span value_of_text(struct span text);
