/* The trust as readers fetch it: PEM, with a line such as "Vouches-For: twic" above each anchor. */
#pragma once

#include "pki/trust/trust.h"

/* `kinds` is 0 for a certificate that is no anchor. */
void trust_feed_append(GString *feed, struct span der, kind_set kinds);

/* Adds all its certificates to a trust that is not sealed yet. */
bool trust_add_feed(struct trust *trust, struct span feed, struct verdict *why);
