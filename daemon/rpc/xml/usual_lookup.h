/* KeyLookup as nearly every client spells it, recognized at a glance. The filter and xmlrpc-c would cost as
 * much as the rest of the answer. */
#pragma once

#include "card/fascn.h"

/* False for any other body, good or bad, which then goes the long way. */
bool usual_lookup_read(struct span body, struct fascn *out);
