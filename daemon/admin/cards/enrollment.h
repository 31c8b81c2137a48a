/* A card on its way into the site, by registration or by the scan that finishes one. */
#pragma once

#include "admin/call.h"
#include "card/scan.h"
#include "store/tables/cards.h"

struct enrollment {
    struct card_objects objects;
    struct card_report report;
    bool has_scan;
    struct scan scan;
    struct blob picture;
    struct registration registration;
};

void enrollment_free(struct enrollment *enrollment);

/* Whether the objects are genuine and the scan is theirs. Standing is left to the caller. */
bool enrollment_verify(struct call *call, struct enrollment *enrollment);
/* Fills in `registration` from the verified objects. */
void enrollment_describe(struct call *call, struct enrollment *enrollment);
/* Whether the cards that the site has leave room for this one. */
bool enrollment_check_place(struct call *call, const struct registration *registration, bool replace);

/* `cin` and `expires` are the card's own, or CIN_NONE and 0. */
bool scan_fits(struct call *call, const struct scan *scan, card_id id, card_cin cin, civil_date expires);
bool unproven_key_fits(struct call *call, const uint8_t tpk[TPK_BYTES], card_id id);
bool refuse_scan(struct call *call, enum reason reason, const char *how);
