#include "site/shared.h"

#include <glib.h>

#include "base/refcount.h"

struct header {
    _Alignas(max_align_t) struct refcount count;
    void (*clear)(void *object);
};

static struct header *header_of(const void *object)
{
    return (struct header *)object - 1;
}

void *shared_new(size_t size, void (*clear)(void *object))
{
    struct header *header = g_malloc0(sizeof *header + size);

    header->clear = clear;
    return header + 1;
}

const void *shared_ref(const void *object)
{
    if (object != NULL)
        refcount_take(&header_of(object)->count);
    return object;
}

void shared_unref(const void *object)
{
    if (object == NULL || !refcount_drop(&header_of(object)->count))
        return;
    if (header_of(object)->clear != NULL)
        header_of(object)->clear((void *)object);
    g_free(header_of(object));
}

bool shared_with_others(const void *object)
{
    return atomic_load_explicit(&header_of(object)->count.others, memory_order_acquire) > 0;
}
