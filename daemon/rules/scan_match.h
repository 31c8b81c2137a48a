/* Whether the scan of a card's back is that card's. */
#pragma once

#include "card/scan.h"
#include "site/site.h"

/* Returns false. */
bool refuse_scan(struct verdict *why, enum reason reason, const char *how);

/* `cin` and `expires` are the card's own, or CIN_NONE and 0. */
bool scan_fits(const struct site *site, const struct scan *scan, card_id id, card_cin cin, civil_date expires,
               struct verdict *why);

/* Where the card has nothing that the key deciphers, all that can be told is whether it is known as
 * another's. A yes has a message, which is a warning. */
bool unproven_key_fits(const struct site *site, const uint8_t tpk[TPK_BYTES], card_id id,
                       struct verdict *why);

/* Gives a copy of a card the scan's key and CIN, and its name if it has none. A yes may have a warning. */
bool scan_apply(const struct site *site, struct card *card, const struct scan *scan, struct verdict *why);
