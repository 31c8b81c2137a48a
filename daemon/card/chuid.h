/* The Card Holder Unique Identifier, signed or unsigned. */
#pragma once

#include "base/calendar.h"
#include "card/fascn.h"

struct chuid {
    struct fascn fascn;
    uint8_t guid[UUID_BYTES]; /* all zeros on a Legacy TWIC */
    civil_date expires;       /* the card is good through this day; 0 only where there is no signature */
    struct span signature;    /* CMS; empty in an unsigned CHUID */
    struct span key_map;      /* see key_map.h; empty on a TWIC */
    struct span elements;
};

/* `out` points into `object`. `what` starts the sentence of a refusal: "The unsigned CHUID". */
bool chuid_parse(struct span object, const char *what, struct chuid *out, struct verdict *why);

/* What the signature covers: every other element as encoded. Issuers differ on the buffer length. */
struct blob chuid_signed_bytes(const struct chuid *chuid, bool with_buffer_length);

/* SCEPACS, 3.2: the values of tags 30 to 39, in rising order of tag. */
struct blob chuid_values(const struct chuid *chuid);
