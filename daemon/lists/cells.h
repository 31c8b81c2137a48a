/* Card numbers after a spreadsheet has treated them as quantities. */
#pragma once

#include "card/identifier.h"

#define DECIMAL_DIGITS "0123456789"
#define HEX_DIGITS DECIMAL_DIGITS "ABCDEFabcdef"

/* Reads 17042536, 17,042,536, 17042536.00 or 1.7042536E+07. Returns how many digits it has, or 0. */
size_t cell_cin(const char *cell, card_cin *out);

/* True for 32 decimal digits of which a spreadsheet has kept 15 and turned the rest to zeros, and for a card
 * id that has been through scientific notation, which leaves a credential number of zeros. */
bool cell_is_rounded(const char *cell);

/* True if it has more hex digits in a row than a title or a remark would. */
bool cell_has_long_number(const char *cell);
