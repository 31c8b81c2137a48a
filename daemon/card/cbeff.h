/* The signed envelope of a biometric record (SP 800-76). */
#pragma once

#include "base/calendar.h"
#include "card/fascn.h"

#define CBEFF_FINGER_MINUTIAE 0x0201
#define CBEFF_FACE_IMAGE 0x0501
#define CBEFF_NO_END ((time_t)253402300799) /* the last second of 9999 */

struct cbeff {
    struct span whole;        /* without the cipher's padding */
    struct span signed_bytes; /* header and record */
    struct span record, signature;
    struct span fascn; /* 25 bytes, not checked */
    unsigned format;
    time_t valid_from, valid_until; /* 0 and CBEFF_NO_END where the header leaves them blank */
};

/* Tells plain text from enciphered, even if a part of it is damaged. */
bool cbeff_recognize(struct span bytes);

/* `out` points into `bytes`. `what` starts the sentence of a refusal: "The fingerprint object". */
bool cbeff_parse(struct span bytes, const char *what, struct cbeff *out, struct verdict *why);
