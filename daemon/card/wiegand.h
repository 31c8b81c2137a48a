/* Wiegand frames as strings of '0' and '1' (Part 3, tables 8.1 and 8.2). */
#pragma once

#include "card/identifier.h"

#define WIEGAND48_SIZE (48 + 1)
#define WIEGAND75_SIZE (75 + 1)

bool wiegand_parse(const char *bits, struct identifier *out, struct verdict *why);
char *wiegand48_format(card_id id, char out[WIEGAND48_SIZE]);
char *wiegand75_format(card_id id, civil_date expires, char out[WIEGAND75_SIZE]);
