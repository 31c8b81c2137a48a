/* A worker's new card takes over from the old one, which keeps its own record so that this can be undone. */
#pragma once

#include "site/site.h"

/* Refuses a name that has no word of the old card's. Either may have none. */
bool renewal_check_name(const struct card *old, const char *name, struct verdict *why);

/* Both are copies. `new` has the name that it came with, if any. `force` passes two names that differ. */
bool renewal_hand_over(const struct site *site, struct card *old, struct card *new, time_t now, bool force,
                       struct verdict *why);

/* Undoes that. `old` is a copy, and `new` gets one of its successor, or NULL if the site has it no more. */
bool renewal_undo(const struct site *site, struct card *old, struct card **new, struct verdict *why);
