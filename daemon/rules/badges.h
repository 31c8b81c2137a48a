/* Whose standing counts for a badge number that several cards have. */
#pragma once

#include "site/site.h"

/* Lasts no longer than the site. */
typedef struct badges badges_t;

/* `numbers` is the set of badges to look at, or NULL for all. `is_refused` judges a card that has one. */
struct badges *badges_find(const struct site *site, GHashTable *numbers,
                           bool (*is_refused)(const struct card *card, void *context), void *context);
void badges_free(struct badges *badges);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(badges_t, badges_free)

/* Whether some card that was not replaced has this number. */
bool badge_is_held(const struct badges *badges, const char *number);
/* Whether a refused card stops it, whatever other cards have it. Takes NULL. */
bool badge_is_stopped(const struct badges *badges, const char *number);
/* Whether a refused card's badge has gone on to another, so that its refusal stops no one. */
bool badge_has_gone_on(const struct badges *badges, const struct card *card);
