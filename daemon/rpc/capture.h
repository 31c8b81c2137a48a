/* What the site keeps from a genuine card at the gate: an imported card's signed CHUID, a missing certificate
 * or TPK, and a content signer that it had not seen. */
#pragma once

#include "rpc/methods/presentation.h"
#include "store/change.h"

bool capture_is_due(const struct site *site, const struct presentation *presentation);

/* For a presentation that was due. Gives the card as the caller is to save it, or NULL if that has not
 * changed. */
struct card *capture_store(struct change *change, const char *reader,
                           const struct presentation *presentation);
