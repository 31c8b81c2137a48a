#include "rules/badges.h"

struct badges {
    GHashTable *newest;  /* a number to the last to expire of its cards that were not replaced */
    GHashTable *stopped; /* numbers */
};

static bool is_newer(const struct card *card, const struct card *other)
{
    return card->expires != other->expires ? card->expires > other->expires : card->id > other->id;
}

/* Where a roster gives no names, the badge is all that it says of the worker. */
static bool is_same_worker(const struct card *a, const struct card *b)
{
    return g_ascii_strcasecmp(a->name != NULL ? a->name : "", b->name != NULL ? b->name : "") == 0;
}

/* TSA cancels a card that was renewed, which must not stop the badge that its worker still has. A roster
 * renews by listing the new card with the same badge. A suspension is of the worker, and a card with no date
 * may have run out long ago. */
bool badge_has_gone_on(const struct badges *badges, const struct card *card)
{
    const struct card *newest = card->badge != NULL ? g_hash_table_lookup(badges->newest, card->badge) : NULL;

    if (newest == NULL || newest == card)
        return false;
    return card->successor != 0
        || ((!card->suspended || card_is_stopped_alone(card)) && newest->expires != 0
            && is_same_worker(card, newest));
}

struct badges *badges_find(const struct site *site, GHashTable *numbers,
                           bool (*is_refused)(const struct card *card, void *context), void *context)
{
    struct badges *badges = g_new(struct badges, 1);
    struct card_cursor cursor = card_index_from(site->cards, 0);
    g_autoptr(GPtrArray) refused = g_ptr_array_new();

    badges->newest = g_hash_table_new(g_str_hash, g_str_equal);
    badges->stopped = g_hash_table_new(g_str_hash, g_str_equal);
    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->badge == NULL || (numbers != NULL && !g_hash_table_contains(numbers, card->badge)))
            continue;
        const struct card *newest = g_hash_table_lookup(badges->newest, card->badge);

        if (card->successor == 0 && (newest == NULL || is_newer(card, newest)))
            g_hash_table_insert(badges->newest, card->badge, (void *)card);
        if (is_refused(card, context))
            g_ptr_array_add(refused, (void *)card);
    }
    for (guint i = 0; i < refused->len; i++) {
        const struct card *card = refused->pdata[i];

        if (!badge_has_gone_on(badges, card))
            g_hash_table_add(badges->stopped, card->badge);
    }
    return badges;
}

void badges_free(struct badges *badges)
{
    g_hash_table_unref(badges->newest);
    g_hash_table_unref(badges->stopped);
    g_free(badges);
}

bool badge_is_held(const struct badges *badges, const char *number)
{
    return g_hash_table_contains(badges->newest, number);
}

bool badge_is_stopped(const struct badges *badges, const char *number)
{
    return number != NULL && g_hash_table_contains(badges->stopped, number);
}
