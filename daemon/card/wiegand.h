/* Wiegand frames as strings of '0' and '1' (Part 3, section 8, items 7 and 8). */
#pragma once

#include "card/identifier.h"

/* By their length in bits: table 8.2, table 8.1, and the whole FASC-N. */
enum wiegand_format {
    WIEGAND_NONE = 0,
    WIEGAND_48 = 48,
    WIEGAND_75 = 75,
    WIEGAND_200 = FASCN_BITS,
};

/* Of the two halves of a 75-bit frame, which Part 3 leaves open. */
enum wiegand_parity {
    PARITY_EVEN_ODD,
    PARITY_ODD_EVEN,
    PARITY_NONE, /* the two bits are not checked, and are sent as 0 */
};

#define WIEGAND48_SIZE (WIEGAND_48 + 1)
#define WIEGAND75_SIZE (WIEGAND_75 + 1)
#define WIEGAND200_SIZE (WIEGAND_200 + 1)

bool wiegand_format_parse(const char *word, enum wiegand_format *out, struct verdict *why);
bool wiegand_parity_parse(const char *word, enum wiegand_parity *out, struct verdict *why);
const char *wiegand_parity_word(enum wiegand_parity parity);

/* A frame of any format. */
bool wiegand_parse(const char *bits, enum wiegand_parity parity, struct identifier *out, struct verdict *why);
char *wiegand48_format(card_id id, char out[WIEGAND48_SIZE]);
char *wiegand75_format(card_id id, civil_date expires, enum wiegand_parity parity, char out[WIEGAND75_SIZE]);
char *wiegand200_format(const struct fascn *fascn, char out[WIEGAND200_SIZE]);
