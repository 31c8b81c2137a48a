/* The printed information: what the face of the card says. */
#pragma once

#include "base/text.h"
#include "card/identifier.h"

struct printed {
    char name[PERSON_NAME_MAX + 1];
    card_cin serial; /* CIN_NONE unless the card serial number has the form of a CIN */
};

/* Takes the deciphered elements. False if they are not printed information. */
bool printed_parse(struct span elements, struct printed *out);
