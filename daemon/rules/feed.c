#include "rules/feed.h"

#include <stdlib.h>

#include "rules/card_lifecycle.h"

#define SKEW_MAX (5 * MINUTE)
#define REVIEW_EVERY (5 * MINUTE) /* a certificate can run out at any hour */

static enum reason last_told(const struct card *card)
{
    enum reason reason = REASON_OK;

    if (card == NULL || (card->told != NULL && !reason_parse(card->told, &reason)))
        return REASON_NOT_REGISTERED;
    return reason;
}

bool feed_holds_canceled(const struct card *card)
{
    return card->expires == 0 && last_told(card) == REASON_CANCELED;
}

static bool was_told_refused(const struct card *card, void *unused)
{
    (void)unused;
    return card->told != NULL;
}

struct badges *feed_badges(const struct site *site)
{
    return badges_find(site, NULL, was_told_refused, NULL);
}

struct comparison {
    const struct site *before, *after;
    time_t now;
    GArray *entries;
    GHashTable *entered; /* each card that has an entry, to whether that refuses it */
    GHashTable *numbers; /* the badges that may fare otherwise than before */
};

/* A lockout and an old list pass within hours and say nothing of the worker, so they stop no badge. Only an
 * officer can change a CIN that is on the VCCL. */
static enum reason standing_of(const struct comparison *comparison, const struct card *old,
                               const struct card *card)
{
    struct subject subject = subject_of_card(card);
    struct verdict verdict;

    if (old != NULL && feed_holds_canceled(card)
        && !(old->cin != card->cin && cin_is_canceled(comparison->before, old->cin)))
        return REASON_CANCELED;
    approve(&verdict);
    note_standing(&(struct situation){comparison->after, NULL, comparison->now}, &subject, WAIVE_LOCKOUT,
                  &verdict);
    return verdict.reason == REASON_LIST_STALE ? REASON_OK : verdict.reason;
}

static void enter(struct comparison *comparison, const struct card *card, enum reason reason)
{
    struct feed_entry entry = {card, reason, NULL};

    g_array_append_val(comparison->entries, entry);
    g_hash_table_insert(comparison->entered, (void *)card, GINT_TO_POINTER(reason != REASON_OK));
}

static bool is_refused(const struct card *card, void *context)
{
    const struct comparison *comparison = context;
    void *refused;

    return g_hash_table_lookup_extended(comparison->entered, card, NULL, &refused) ? refused != NULL
                                                                                   : card->told != NULL;
}

/* In all that rules/badges.c goes by. */
static bool is_same_holder(const struct card *old, const struct card *card)
{
    if (old == card || old == NULL || card == NULL)
        return old == card;
    return g_strcmp0(old->badge, card->badge) == 0 && g_strcmp0(old->name, card->name) == 0
        && old->expires == card->expires && old->successor == card->successor
        && old->suspended == card->suspended && card_is_stopped_alone(old) == card_is_stopped_alone(card);
}

static void note_number(struct comparison *comparison, const struct card *card)
{
    if (card != NULL && card->badge != NULL)
        g_hash_table_add(comparison->numbers, card->badge);
}

static void compare(const struct card *old, const struct card *card, void *context)
{
    struct comparison *comparison = context;
    enum reason reason = card != NULL ? standing_of(comparison, old, card) : REASON_NOT_REGISTERED;
    bool corrected =
        old != NULL && card != NULL && old->badge != NULL && g_strcmp0(old->badge, card->badge) != 0;

    if (reason != last_told(old) || corrected)
        enter(comparison, card != NULL ? card : old, reason);
    else if (is_same_holder(old, card))
        return;
    note_number(comparison, old);
    note_number(comparison, card);
}

/* So that the last entry to name a badge says how it stands. */
static const char *badge_of(const struct badges *badges, const struct card *card, bool refused)
{
    return (refused ? badge_has_gone_on(badges, card) : badge_is_stopped(badges, card->badge)) ? NULL
                                                                                               : card->badge;
}

/* For a card whose own standing is as it was: whether it now stops a badge, or gets a stopped one back. The
 * removal of a replaced card's successor has stopped theirs already. */
static bool badge_is_news(const struct comparison *comparison, const struct badges *before,
                          const struct badges *after, const struct card *card)
{
    const struct card *old = card_index_get(comparison->before->cards, card->id);
    const struct card *current = card_current(comparison->after, card);

    if (card->told == NULL)
        return badge_is_stopped(before, card->badge) && !badge_is_stopped(after, card->badge);
    return old != NULL && badge_of(before, old, true) == NULL && badge_of(after, card, true) != NULL
        && !current->removed && current->successor == 0;
}

static void follow_badges(struct comparison *comparison)
{
    GHashTable *numbers = comparison->numbers;
    g_autoptr(badges_t) before = badges_find(comparison->before, numbers, was_told_refused, NULL);
    g_autoptr(badges_t) after = badges_find(comparison->after, numbers, is_refused, comparison);
    struct card_cursor cursor = card_index_from(comparison->after->cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->badge != NULL && g_hash_table_contains(numbers, card->badge)
            && !g_hash_table_contains(comparison->entered, card)
            && badge_is_news(comparison, before, after, card))
            enter(comparison, card, last_told(card));
    }
    for (guint i = 0; i < comparison->entries->len; i++) {
        struct feed_entry *entry = &g_array_index(comparison->entries, struct feed_entry, i);
        const struct card *card = entry->card;
        bool removed = card_index_get(comparison->after->cards, card->id) == NULL;

        if (card->badge != NULL && !(removed && badge_is_held(after, card->badge)))
            entry->badge = badge_of(after, card, entry->reason != REASON_OK);
    }
}

static int refusals_first(const void *a, const void *b)
{
    return (((const struct feed_entry *)a)->reason == REASON_OK)
        - (((const struct feed_entry *)b)->reason == REASON_OK);
}

GArray *feed_entries(const struct site *before, const struct site *after, time_t now, bool all)
{
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(struct feed_entry));
    g_autoptr(GHashTable) entered = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) numbers = g_hash_table_new(g_str_hash, g_str_equal);
    struct comparison comparison = {before, after, now, entries, entered, numbers};

    card_index_pair(before->cards, after->cards, all, compare, &comparison);
    if (g_hash_table_size(numbers) > 0)
        follow_badges(&comparison);
    g_array_sort(entries, refusals_first);
    return entries;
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
