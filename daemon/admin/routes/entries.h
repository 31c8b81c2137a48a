#pragma once

#include "admin/call.h"

/* Whether a reader or a guard has just asked about this card. */
bool card_is_at_hand(struct call *call, const struct card *card);
