/* The FASC-N (SCEPACS 2.2, section 6) and the card id inside it. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define FASCN_BYTES 25
#define FASCN_HEX_SIZE (2 * FASCN_BYTES + 1)
#define CARD_ID_TEXT_SIZE sizeof "7099-5012-000004"
#define UUID_BYTES 16
#define TPK_BYTES 16
#define TWIC_AGENCY 7099

/* Agency, system and credential number as one 14-digit number. The CCL cancels by it. */
typedef uint64_t card_id;

struct fascn {
    uint8_t bytes[FASCN_BYTES];
};

/* Checks length, parity, digits, separators and LRC. */
bool fascn_parse(struct span bytes, struct fascn *out, struct verdict *why);
bool fascn_equal(const struct fascn *a, const struct fascn *b);
card_id fascn_id(const struct fascn *fascn);
char *fascn_format_hex(const struct fascn *fascn, char out[FASCN_HEX_SIZE]);

char *card_id_format(card_id id, char out[CARD_ID_TEXT_SIZE]);
bool card_id_is_twic(card_id id);
/* All nines or all zeros: shared by many cards, so it names none. */
bool card_id_is_placeholder(card_id id);
