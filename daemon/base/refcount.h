/* Reference counts for snapshots that threads share. Inline, so that ThreadSanitizer sees the ordering. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

struct refcount {
    atomic_uint others; /* holders beyond the first, so a zeroed object has one owner */
};

static inline void refcount_take(const struct refcount *count)
{
    atomic_fetch_add_explicit(&((struct refcount *)count)->others, 1, memory_order_relaxed);
}

/* True when the last holder has let go. */
static inline bool refcount_drop(const struct refcount *count)
{
    return atomic_fetch_sub_explicit(&((struct refcount *)count)->others, 1, memory_order_acq_rel) == 0;
}
