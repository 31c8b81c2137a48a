/* Reads the journal back in order, with the segments that earlier runs left. */
#pragma once

#include "store/journal/journal.h"

/* Zeroed, it is at the start. */
struct journal_cursor {
    struct segment segment;
    off_t offset;
};

struct batch {
    struct journal_cursor next;
    struct blob buffer;
    GArray *frames; /* struct frame, all of the node next.segment.node */
    size_t damaged; /* bytes that were no frame, such as a torn tail */
    int error;      /* an errno, if the segment could not be read */
};

void batch_init(struct batch *batch);
void batch_free(struct batch *batch);

/* False if there is nothing after `from` yet. A batch may have no frames. */
bool journal_read(const struct journal *journal, struct journal_cursor from, struct batch *batch);

/* Deletes segments before `shipped`. Recent ones stay unless the disk is full: a standby that takes over may
 * lack their events. */
void journal_trim(const struct journal *journal, const struct journal_cursor *shipped, time_t now);
