/* The back of a card: the NEXGEN PDF417 (Part 3, Appendix B) or the Legacy magnetic stripe. */
#pragma once

#include "base/text.h"
#include "card/identifier.h"

#define SCAN_MAX_BYTES (8 * KIB)

struct scan {
    uint8_t tpk[TPK_BYTES];
    card_cin cin;                   /* CIN_NONE on a stripe */
    char name[PERSON_NAME_MAX + 1]; /* "FAMILY, GIVEN", empty on a stripe or where it is not certain */
    civil_date expires;             /* 0 on a stripe */
};

/* The caller wipes `out`. The error never quotes the scan. */
bool scan_parse(struct span text, struct scan *out, struct verdict *why);

/* The date in a whole PDF417 scan, and 0 for any other text. */
civil_date scan_last_day(struct span text);

/* A TPK as 32 hex digits, or its whole object in hex, or either in base64. The caller wipes `tpk`. */
bool scan_parse_tpk(struct span text, uint8_t tpk[TPK_BYTES]);
