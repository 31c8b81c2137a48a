/* What importing a row may do to a card. A roster manages only what rosters made: it never outranks an
 * officer, or the card itself. */
#pragma once

#include "lists/roster.h"
#include "site/site.h"

/* Why something stays otherwise than the row has it. */
enum left_alone {
    LEFT_SUSPENDED,
    LEFT_LOST,
    LEFT_RETIRED,
    LEFT_SUCCESSOR,
    LEFT_ZONE_WITHHELD,
    LEFT_OFFICERS_GRANT,
    LEFT_TERMS,
    LEFT_NAME,
    LEFT_EMPLOYER,
    LEFT_BADGE,
    LEFT_CIN,
    LEFT_TPK,
    LEFT_EXPIRES,
    LEFT_COUNT,
};

/* "zone_withheld" */
const char *left_alone_word(enum left_alone what);
/* "a zone that an officer took away" */
const char *left_alone_phrase(enum left_alone what);

struct roster_merge {
    const struct card *known; /* as the site has it; NULL if it is new, or comes back after its removal */
    struct card *card;        /* to be stored, and freed by the caller; NULL if the row changes nothing */
    unsigned left_alone;      /* bit N stands for enum left_alone N */
    unsigned grants_removed;
    const char *open_zone; /* one that the worker may enter without this grant, whatever its days and hours */
};

/* False if the row does not fit the site. */
bool roster_merge(const struct site *site, const struct roster_row *row, struct roster_merge *out,
                  struct verdict *why);
