/* What is kept for working off line, in memory. Shared: see site/shared.h. */
#pragma once

#include "rules/offline.h"
#include "twicgate/config.h"

struct local_copy {
    struct offline_terms terms;
    time_t confirmed, clock_offset;
    struct site *site; /* with the trust and the lists, and no cards */
    GBytes *barred, *known_cards;
};

/* All of it or nothing. The reason of a failure is `unavailable`. */
const struct local_copy *copy_load(const struct gate_config *config, struct verdict *why);
