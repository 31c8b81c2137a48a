#include "rules/feed.h"

#include <stdlib.h>

#define SKEW_MAX (5 * MINUTE)
#define REVIEW_EVERY (5 * MINUTE) /* a certificate can run out at any hour */

/* A lockout and an old list pass within hours and say nothing of the worker, so they stop no badge. */
static enum reason standing_of(const struct site *site, const struct card *card, time_t now)
{
    struct subject subject = subject_of_card(card);
    struct verdict verdict;

    approve(&verdict);
    note_standing(&(struct situation){site, NULL, now}, &subject, WAIVE_LOCKOUT, &verdict);
    return verdict.reason == REASON_LIST_STALE ? REASON_OK : verdict.reason;
}

static enum reason last_told(const struct card *card)
{
    enum reason reason = REASON_OK;

    if (card == NULL || (card->told != NULL && !reason_parse(card->told, &reason)))
        return REASON_NOT_REGISTERED;
    return reason;
}

/* TSA cancels a card that was replaced, which must not stop the badge that its worker still has. */
static const char *badge_of(const struct site *site, const struct card *card)
{
    const struct card *successor = card->successor != 0 ? site_card_or_remains(site, card->successor) : NULL;

    return successor != NULL && g_strcmp0(successor->badge, card->badge) == 0 ? NULL : card->badge;
}

struct comparison {
    const struct site *before, *after;
    time_t now;
    GArray *entries;
};

/* A number that goes to a refused card has not been stopped yet. One that a mistaken renewal gives back was
 * last told as the new card's, and valid. */
static bool badge_is_news(const struct comparison *comparison, const struct card *old,
                          const struct feed_entry *entry)
{
    if (old == NULL || old == entry->card)
        return false;
    if (entry->badge == NULL)
        return old->inherited & FIELD_BADGE && entry->card->badge == NULL;
    return entry->reason != REASON_OK && g_strcmp0(badge_of(comparison->before, old), entry->badge) != 0;
}

static void compare(const struct card *old, const struct card *new, void *context)
{
    struct comparison *comparison = context;
    struct feed_entry entry = {new != NULL ? new : old, REASON_NOT_REGISTERED, NULL};

    if (new != NULL)
        entry.reason = standing_of(comparison->after, new, comparison->now);
    entry.badge = badge_of(comparison->after, entry.card);
    if (entry.reason != last_told(old) || badge_is_news(comparison, old, &entry))
        g_array_append_val(comparison->entries, entry);
}

static int refusals_first(const void *a, const void *b)
{
    return (((const struct feed_entry *)a)->reason == REASON_OK)
        - (((const struct feed_entry *)b)->reason == REASON_OK);
}

GArray *feed_entries(const struct site *before, const struct site *after, time_t now, bool all)
{
    struct comparison comparison = {before, after, now, g_array_new(FALSE, FALSE, sizeof(struct feed_entry))};

    card_index_pair(before->cards, after->cards, all, compare, &comparison);
    g_array_sort(comparison.entries, refusals_first);
    return comparison.entries;
}

time_t feed_time(time_t now, time_t newest)
{
    return newest > now && newest - now <= SKEW_MAX ? newest : now;
}

bool feed_review_is_due(const struct site *site, time_t last, time_t now)
{
    GTimeZone *zone = site->rules->time_zone;

    return labs(now - last) >= REVIEW_EVERY
        || wall_clock_at(now, zone).date != wall_clock_at(last, zone).date;
}
