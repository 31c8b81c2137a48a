/* Which secret keys a site may take on. */
#pragma once

#include "site/site.h"

/* How long a key is that the daemon makes. */
size_t site_key_usual_bytes(enum profile profile);

/* Whether `key` is sound, and has room beside the site's others. A refusal never quotes the secret. */
bool site_key_acceptable(const struct site *site, const struct site_key *key, struct verdict *why);

/* Whether modes 1, 3 and 5 refuse every card in that zone for want of a key. */
bool zone_lacks_site_key(const struct site *site, const struct zone *zone);
