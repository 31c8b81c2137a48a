#include "site/part.h"

#include <glib.h>

#include "base/refcount.h"

struct header {
    _Alignas(max_align_t) struct refcount count;
    void (*clear)(void *part);
};

static struct header *header_of(const void *part)
{
    return (struct header *)part - 1;
}

void *part_new(size_t size, void (*clear)(void *part))
{
    struct header *header = g_malloc0(sizeof *header + size);

    header->clear = clear;
    return header + 1;
}

const void *part_ref(const void *part)
{
    if (part != NULL)
        refcount_take(&header_of(part)->count);
    return part;
}

void part_unref(const void *part)
{
    if (part == NULL || !refcount_drop(&header_of(part)->count))
        return;
    if (header_of(part)->clear != NULL)
        header_of(part)->clear((void *)part);
    g_free(header_of(part));
}

bool part_is_shared(const void *part)
{
    return atomic_load_explicit(&header_of(part)->count.others, memory_order_acquire) > 0;
}
