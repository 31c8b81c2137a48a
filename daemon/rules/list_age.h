/* Which lists the site needs, and how long each may be used. */
#pragma once

#include "site/site.h"

/* Whether some answer depends on the CCL or the VCCL. */
bool list_is_needed(const struct site *site, enum list_kind kind);
/* The last moment at which a list of any kind may be used, or 0 for a CRL that names none. */
time_t list_deadline(const struct site *site, const struct list *list);
