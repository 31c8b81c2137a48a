/* A card on its way into the site, by registration or by the scan that finishes one. */
#pragma once

#include "admin/call.h"
#include "card/scan.h"
#include "rules/registration.h"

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
/* In a change: stores the card, and retires the one that it replaces. */
bool enrollment_store(struct call *call, const struct registration *registration);
