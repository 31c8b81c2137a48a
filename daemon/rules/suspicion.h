/* Which refusals at a gate need a person. */
#pragma once

#include "rules/health.h"

struct suspicion {
    const char *kind; /* of the alert; NULL for an everyday answer */
    const char *what; /* follows "a card that" */
    bool names_card;  /* a forged card's number is the forger's choice */
};

/* `card` is the site's card of the id that was `shown`, what is left of it after its removal, or NULL. */
struct suspicion suspicion_of(enum reason reason, const struct card *card, const struct identifier *shown);
