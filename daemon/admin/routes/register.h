#pragma once

#include "admin/cards/enrollment.h"

/* From an object of base64. */
bool register_read_objects(struct call *call, json_t *sent, struct card_objects *objects);
/* Puts the challenges that the call names in place of recorded ones. */
bool register_take_challenges(struct call *call, struct card_objects *objects);

/* Verifies the enrollment's objects and, with the call's other members, registers the card. After a dry run,
 * the change is still open, and its preview has the card. */
bool register_card(struct call *call, struct enrollment *enrollment, bool dry_run);
