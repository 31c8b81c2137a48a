/* Cards and their grants in the database. A card is stored whole, as a rule left it. */
#pragma once

#include "store/change.h"

#define SEALED_TPK "tpk"

/* `cards` holds struct card, no two of one id. */
void cards_save(struct change *change, const GPtrArray *cards);
void card_save(struct change *change, const struct card *card);
/* With its grants and objects. */
void card_delete(struct change *change, card_id id);

/* Failures go to the change. */
struct blob card_seal(struct change *change, struct sealer *sealer, const char *kind, card_id id,
                      struct span secret);
