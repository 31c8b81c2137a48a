/* Whether a list may take the place of the one in force, and how old it is then. 33 CFR 101.525 asks for the
 * newest list obtained, and an older one lets canceled cards in again. */
#pragma once

#include "site/site.h"

#define LIST_CLOCK_SKEW (10 * MINUTE) /* between the daemon and whoever dates a list */

struct list_offer {
    const struct list *list;        /* its age is not settled yet */
    const struct list_age *earlier; /* as these very bytes were last imported, or NULL */
    time_t published;               /* by the word of the person who brings it, or 0 */
    bool from_source, force;
};

/* `site` is as before the import. */
bool list_acceptable(const struct site *site, const struct list_offer *offer, time_t now,
                     struct verdict *why);
/* Whether a CCL or VCCL is older than the one that it would replace, by however little. */
bool list_is_older(const struct site *site, const struct list_offer *offer, time_t now);
/* Sentences for the person who imports an acceptable list. */
GPtrArray *list_doubts(const struct site *site, const struct list_offer *offer, time_t now);
/* `revision` is that of the import. */
struct list_age list_settle_age(const struct list_offer *offer, int64_t revision, time_t now);

/* False if the list's own dates were old when it was obtained. That is no reason to refuse anyone, since
 * nothing says how TSA dates a row. */
bool list_check_dates(const struct site *site, const struct list *list, time_t obtained, struct verdict *why);
