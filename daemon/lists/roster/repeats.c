#include "lists/roster/repeats.h"

#include <stdlib.h>
#include <string.h>

#define DROPPED 0 /* as a row's line */

static struct roster_row *row_at(const struct roster *roster, size_t index)
{
    return &g_array_index(roster->rows, struct roster_row, index);
}

struct place {
    uint64_t key;
    size_t index;
};

static int compare_places(const void *left, const void *right)
{
    const struct place *a = left, *b = right;

    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The first column in which two rows differ, or NULL. */
static const char *difference(const struct roster_row *a, const struct roster_row *b)
{
    if (a->card.has_fascn != b->card.has_fascn || a->card.issue != b->card.issue
        || !identifiers_agree(&a->card, &b->card))
        return "fascn";
    if (a->expires != b->expires)
        return "expires";
    if (a->has_tpk != b->has_tpk || memcmp(a->tpk, b->tpk, TPK_BYTES) != 0)
        return "tpk";
    if (a->cin != b->cin)
        return "cin";
    if (g_strcmp0(a->name, b->name) != 0)
        return "name";
    if (g_strcmp0(a->employer, b->employer) != 0)
        return "employer";
    if (g_strcmp0(a->badge, b->badge) != 0)
        return "badge";
    if (a->status != b->status)
        return "status";
    if (a->from != b->from || a->until != b->until || g_strcmp0(a->schedule, b->schedule) != 0)
        return "from, until or schedule";
    return g_strcmp0(a->zones, b->zones) != 0 ? "zones" : NULL;
}

static void drop_repeat(struct roster *roster, const struct roster_row *first, struct roster_row *repeat)
{
    card_id id = repeat->card.id;
    const char *column = difference(first, repeat);
    char text[CARD_ID_TEXT_SIZE];

    if (id != first->card.id)
        roster_add_fault(roster, repeat->line, "The CIN %s is on line %zu too, for another card.",
                         cin_format(repeat->cin, text), first->line);
    else if (column != NULL)
        roster_add_fault(roster, repeat->line,
                         "The card %s is on line %zu too, with another value for %s. Keep one row.",
                         identifier_format(&repeat->card, text), first->line, column);
    repeat->line = DROPPED;
}

static void drop_repeats(struct roster *roster, bool by_cin)
{
    g_autofree struct place *places = g_new(struct place, roster->rows->len + 1);
    size_t count = 0;

    for (size_t i = 0; i < roster->rows->len; i++) {
        const struct roster_row *row = row_at(roster, i);

        if (row->line != DROPPED && (!by_cin || row->cin != CIN_NONE))
            places[count++] = (struct place){by_cin ? row->cin : row->card.id, i};
    }
    qsort(places, count, sizeof *places, compare_places);
    for (size_t i = 1, first = 0; i < count; i++) {
        if (places[i].key == places[first].key)
            drop_repeat(roster, row_at(roster, places[first].index), row_at(roster, places[i].index));
        else
            first = i;
    }
}

void roster_keep_each_card_once(struct roster *roster)
{
    size_t kept = 0;

    drop_repeats(roster, false);
    drop_repeats(roster, true);
    for (size_t i = 0; i < roster->rows->len; i++) {
        if (row_at(roster, i)->line != DROPPED)
            *row_at(roster, kept++) = *row_at(roster, i);
    }
    if (kept < roster->rows->len)
        explicit_bzero(row_at(roster, kept), (roster->rows->len - kept) * sizeof(struct roster_row));
    g_array_set_size(roster->rows, (guint)kept);
}
