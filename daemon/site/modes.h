/* The modes of Part 3, 4.4, and the checks that a reader may claim to have done itself. */
#pragma once

#include <stdint.h>

#include "base/reason.h"

#define MODE_COUNT 7
#define MARSEC_LEVELS 3

typedef uint8_t mode_set; /* bit N stands for mode N */

#define MODE(n) ((mode_set)(1U << (n)))
#define MODES_ALL ((mode_set)(MODE(MODE_COUNT) - 1))
#define MODES_WITH_CHUID (MODE(1) | MODE(3) | MODE(5))
#define MODES_WITH_CARD_AUTH (MODE(2) | MODE(4) | MODE(6))
#define MODES_WITH_FINGERPRINT (MODE(3) | MODE(4))
#define MODES_WITH_PICTURE (MODE(5) | MODE(6))

#define MODES_TEXT_SIZE sizeof "0,1,2,3,4,5,6"

/* "4", "1,2", "1-6", "all" or "none". */
bool modes_parse(const char *text, mode_set *out, struct verdict *why);
char *modes_format(mode_set modes, char out[MODES_TEXT_SIZE]);

/* Stored as bits, so the order is fixed. */
enum claim {
    CLAIM_CHUID,
    CLAIM_CARD_AUTH,
    CLAIM_FINGERPRINTS,
    CLAIM_FACE,
    CLAIM_COUNT,
};

typedef uint8_t claim_set;

#define CLAIM(claim) ((claim_set)(1U << (claim)))

const char *claim_word(enum claim claim);
/* Adds one word to a set. */
bool claim_parse(const char *word, claim_set *set, struct verdict *why);
/* "chuid,card_auth", "all" or "none". */
bool claims_parse(const char *text, claim_set *out, struct verdict *why);
