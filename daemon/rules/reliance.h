/* The certificates that the site's cards rely on. Many cards share each, so they can be judged together. */
#pragma once

#include "site/site.h"

struct reliance {
    struct certificate_summary summary; /* of a content signer, or of card authentication certificates' kin */
    enum card_kind kind;
    card_id card;        /* the one that needs it longest */
    civil_date last_day; /* of that card */
};

/* Shared: see shared.h. */
struct reliances {
    GArray *all;
    kind_set held;
    kind_set unverified; /* of the cards whose certificates are not known yet */
};

/* Leaves out the cards that are expired or barred. Reads every card, so keep the result while the site and
 * the day last. */
const struct reliances *reliances_find(const struct site *site, civil_date today);
