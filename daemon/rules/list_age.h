/* Which lists the site needs, and how long each may be used (33 CFR 101.525). */
#pragma once

#include "site/site.h"

#define LIST_MAX_AGE (7 * DAY)  /* at MARSEC 1, and of the same bytes whatever their source says */
#define LIST_MAX_AGE_RAISED DAY /* at MARSEC 2 and 3 */
#define LIST_GRACE_AFTER_RISE (12 * HOUR)

/* Whether some answer depends on the CCL or the VCCL. */
bool list_is_needed(const struct site *site, enum list_kind kind);
/* The last moment at which a list of any kind may be used, or 0 for a CRL that names none. */
time_t list_deadline(const struct site *site, const struct list *list, time_t now);

/* The rest is about the CCL and the VCCL. A CRL says itself when the next is due. */

time_t list_age_limit(int marsec);
/* The last moment at which the list may be used, if its times are true. */
time_t list_good_until(const struct list_age *age, int marsec);
/* `list` may be NULL. */
bool list_check_age(enum list_kind kind, const struct list *list, int marsec, time_t now,
                    struct verdict *why);
