/* The kinds of card that a site may accept, and that an anchor may vouch for. */
#pragma once

#include "card/fascn.h"

/* Stored as bits, so the values are fixed. */
enum card_kind {
    KIND_TWIC = 1,
    KIND_PIV = 2,   /* any other agency's */
    KIND_PIV_I = 4, /* the id 9999-9999-999999: named by its UUID */
};

typedef uint8_t kind_set;

#define KINDS_ALL ((kind_set)(KIND_TWIC | KIND_PIV | KIND_PIV_I))
#define KINDS_TEXT_SIZE sizeof "twic,piv,piv-i"

enum card_kind card_kind_of(card_id id);
const char *kind_word(enum card_kind kind); /* "piv-i" */
const char *kinds_title(kind_set kinds);    /* of the first: "PIV-I card" */

/* One word or more, with commas or spaces between. */
bool kinds_parse(const char *text, kind_set *out, struct verdict *why);
char *kinds_format(kind_set kinds, char out[KINDS_TEXT_SIZE]);
