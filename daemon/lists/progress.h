/* How far a long import has come. One thread writes it, and any may read it. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

enum import_stage {
    STAGE_UNPACKING,
    STAGE_READING,
    STAGE_CHECKING,
    STAGE_STORING,
};

struct import_progress {
    _Atomic enum import_stage stage;
    atomic_size_t done, total; /* bytes while unpacking, and then rows. The total is 0 where unknown. */
};

/* Both take NULL. */
static inline void progress_begin(struct import_progress *progress, enum import_stage stage, size_t total)
{
    if (progress == NULL)
        return;
    progress->done = 0;
    progress->total = total;
    progress->stage = stage;
}

static inline void progress_reach(struct import_progress *progress, size_t done)
{
    if (progress != NULL)
        atomic_store_explicit(&progress->done, done, memory_order_relaxed);
}
