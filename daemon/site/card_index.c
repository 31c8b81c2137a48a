#include "site/card_index.h"

#include <string.h>

#include "site/shared.h"

#define PAGE_SLOTS 512

struct slot {
    uint64_t key;
    const struct card *card;
};

struct page {
    size_t count; /* never 0 */
    struct slot slots[PAGE_SLOTS];
};

struct card_index {
    size_t count;
    GPtrArray *pages;
    GArray *floors; /* for each page, a key above all of the page before and not above any of its own */
};

static void page_clear(void *object)
{
    struct page *page = object;

    for (size_t i = 0; i < page->count; i++)
        shared_unref(page->slots[i].card);
}

static void index_clear(void *object)
{
    struct card_index *index = object;

    g_ptr_array_unref(index->pages);
    g_array_unref(index->floors);
}

static struct page *page_at(const struct card_index *index, size_t at)
{
    return g_ptr_array_index(index->pages, at);
}

static struct page *page_to_change(struct card_index *index, size_t at)
{
    struct page *shared = page_at(index, at);

    if (!shared_with_others(shared))
        return shared;
    struct page *own = shared_new(sizeof *own, page_clear);
    *own = *shared;
    for (size_t i = 0; i < own->count; i++)
        shared_ref(own->slots[i].card);
    shared_unref(shared);
    index->pages->pdata[at] = own;
    return own;
}

struct card_index *card_index_copy(const struct card_index *original)
{
    struct card_index *index = shared_new(sizeof *index, index_clear);

    index->pages = g_ptr_array_new_with_free_func((GDestroyNotify)shared_unref);
    index->floors =
        original != NULL ? g_array_copy(original->floors) : g_array_new(FALSE, FALSE, sizeof(uint64_t));
    if (original == NULL)
        return index;
    for (size_t i = 0; i < original->pages->len; i++)
        g_ptr_array_add(index->pages, (void *)shared_ref(page_at(original, i)));
    index->count = original->count;
    return index;
}

struct card_cursor card_index_from(const struct card_index *index, uint64_t from)
{
    size_t low = 0, high = index->pages->len;

    if (high == 0)
        return (struct card_cursor){index, 0, 0};
    /* The last page that starts at or below the key, or else the first. */
    while (high - low > 1) {
        size_t middle = (low + high) / 2;

        *(g_array_index(index->floors, uint64_t, middle) <= from ? &low : &high) = middle;
    }
    struct card_cursor cursor = {index, low, 0};
    const struct page *page = page_at(index, low);

    for (high = page->count; cursor.slot < high;) {
        size_t middle = (cursor.slot + high) / 2;

        if (page->slots[middle].key < from)
            cursor.slot = middle + 1;
        else
            high = middle;
    }
    return cursor;
}

static bool is_at(struct card_cursor at, uint64_t key)
{
    return at.page < at.index->pages->len && at.slot < page_at(at.index, at.page)->count
        && page_at(at.index, at.page)->slots[at.slot].key == key;
}

const struct card *card_index_get(const struct card_index *index, uint64_t key)
{
    struct card_cursor at = card_index_from(index, key);

    return is_at(at, key) ? page_at(index, at.page)->slots[at.slot].card : NULL;
}

static void insert_page(struct card_index *index, size_t at, struct page *page, uint64_t floor)
{
    g_ptr_array_insert(index->pages, (gint)at, page);
    g_array_insert_val(index->floors, (guint)at, floor);
}

/* Makes room at the cursor and moves it there. */
static struct page *page_with_room(struct card_index *index, uint64_t key, struct card_cursor *at)
{
    if (index->pages->len == 0)
        insert_page(index, 0, shared_new(sizeof(struct page), page_clear), 0);

    struct page *page = page_to_change(index, at->page);
    if (page->count < PAGE_SLOTS)
        return page;

    /* A load comes in order, and should leave its pages full. */
    bool appending = at->page + 1 == index->pages->len && at->slot == PAGE_SLOTS;
    struct page *upper = shared_new(sizeof *upper, page_clear);

    page->count = appending ? PAGE_SLOTS : PAGE_SLOTS / 2;
    upper->count = PAGE_SLOTS - page->count;
    memcpy(upper->slots, page->slots + page->count, upper->count * sizeof *upper->slots);
    insert_page(index, at->page + 1, upper, at->slot == page->count ? key : upper->slots[0].key);
    if (at->slot < page->count)
        return page;
    at->slot -= page->count;
    at->page++;
    return upper;
}

void card_index_put(struct card_index *index, uint64_t key, const struct card *card)
{
    struct card_cursor at = card_index_from(index, key);
    struct slot slot = {key, shared_ref(card)};
    struct page *page;

    if (is_at(at, key)) {
        page = page_to_change(index, at.page);
        shared_unref(page->slots[at.slot].card);
    } else {
        page = page_with_room(index, key, &at);
        memmove(page->slots + at.slot + 1, page->slots + at.slot, (page->count++ - at.slot) * sizeof slot);
        index->count++;
    }
    page->slots[at.slot] = slot;
}

void card_index_remove(struct card_index *index, uint64_t key)
{
    struct card_cursor at = card_index_from(index, key);

    if (!is_at(at, key))
        return;
    struct page *page = page_to_change(index, at.page);

    shared_unref(page->slots[at.slot].card);
    memmove(page->slots + at.slot, page->slots + at.slot + 1,
            (--page->count - at.slot) * sizeof *page->slots);
    index->count--;
    if (page->count == 0) {
        g_ptr_array_remove_index(index->pages, (guint)at.page);
        g_array_remove_index(index->floors, (guint)at.page);
    }
}

size_t card_index_count(const struct card_index *index)
{
    return index->count;
}

const struct card *card_cursor_next(struct card_cursor *cursor)
{
    for (; cursor->page < cursor->index->pages->len; cursor->page++, cursor->slot = 0) {
        const struct page *page = page_at(cursor->index, cursor->page);

        if (cursor->slot < page->count)
            return page->slots[cursor->slot++].card;
    }
    return NULL;
}

/* NULL at the end. Leaves the cursor on that slot. */
static const struct slot *peek(struct card_cursor *cursor)
{
    if (card_cursor_next(cursor) == NULL)
        return NULL;
    return &page_at(cursor->index, cursor->page)->slots[--cursor->slot];
}

void card_index_pair(const struct card_index *first, const struct card_index *second, bool all,
                     void (*visit)(const struct card *first, const struct card *second, void *context),
                     void *context)
{
    struct card_cursor left = {first, 0, 0}, right = {second, 0, 0};

    for (const struct slot *a = peek(&left), *b = peek(&right); a != NULL || b != NULL;
         a = peek(&left), b = peek(&right)) {
        if (a == b && !all) {
            left.slot = right.slot = PAGE_SLOTS;
            continue;
        }
        const struct card *one = a != NULL && (b == NULL || a->key <= b->key) ? a->card : NULL;
        const struct card *other = b != NULL && (a == NULL || b->key <= a->key) ? b->card : NULL;

        left.slot += one != NULL;
        right.slot += other != NULL;
        if (all || one != other)
            visit(one, other, context);
    }
}
