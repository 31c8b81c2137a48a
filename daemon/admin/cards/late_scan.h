/* The scan of a card that the site has already. */
#pragma once

#include "admin/call.h"

/* In a change: gives a card the TPK from the scan of its back, unless that is another card's. */
bool apply_scan(struct call *call, const struct card *card, struct span text);
