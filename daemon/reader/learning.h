/* What the site keeps from a genuine card at the gate: an imported card's signed CHUID, a missing certificate
 * or TPK, and a content signer that it had not seen. */
#pragma once

#include "reader/presentation.h"
#include "store/change.h"

bool has_something_to_learn(const struct site *site, const struct presentation *presentation);

void learn(struct change *change, const char *reader, const struct presentation *presentation);
