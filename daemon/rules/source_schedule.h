/* When a list's source is fetched. */
#pragma once

#include "site/site.h"

#define SOURCE_HOLD (10 * MINUTE) /* for the run that is fetching it */

/* The list in force that the source gave, or NULL. */
const struct list *source_list_in_force(const struct site *site, const struct source *source);

time_t source_next_due(const struct site *site, const struct source *source, time_t now);

/* How long to leave a source alone after one more failure. `asked` is its Retry-After, or 0. */
time_t source_back_off(const struct source *source, time_t asked);
