/* Cards in the order of a number. A copy shares its pages with the original until it changes them, so the
 * next snapshot of a large site costs little. Shared: see shared.h. */
#pragma once

#include "site/card.h"

struct card_index;

/* `original` may be NULL. Only a new copy may be changed. */
struct card_index *card_index_copy(const struct card_index *original);
void card_index_put(struct card_index *index, uint64_t key,
                    const struct card *card); /* takes its own reference */
void card_index_remove(struct card_index *index, uint64_t key);

size_t card_index_count(const struct card_index *index);
const struct card *card_index_get(const struct card_index *index, uint64_t key);

struct card_cursor {
    const struct card_index *index;
    size_t page, slot;
};

/* Starts at the first key that is not below `from`. card_cursor_next gives NULL at the end. */
struct card_cursor card_index_from(const struct card_index *index, uint64_t from);
const struct card *card_cursor_next(struct card_cursor *cursor);

/* Visits each key of either index in order, with NULL for the one that lacks it. Unless `all`, it passes over
 * the cards that the two share, a page at a time where it can. */
void card_index_pair(const struct card_index *first, const struct card_index *second, bool all,
                     void (*visit)(const struct card *first, const struct card *second, void *context),
                     void *context);
