/* Reads the journal back in order, with the segments that earlier runs left. */
#pragma once

#include "store/journal/journal.h"

/* With only `site` set, it is at the start. */
struct journal_cursor {
    char site[SITE_TEXT_SIZE]; /* the segments of any other are passed over */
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
bool journal_read(struct journal *journal, struct journal_cursor from, struct batch *batch);

/* Deletes the site's segments before `shipped`. Recent ones stay unless the disk is full: a standby that
 * takes over, or a backup that is restored, may lack their events. */
void journal_trim(struct journal *journal, const struct journal_cursor *shipped, time_t now);

/* How many segments wait for another site than this one. `other` gets the id of the newest one's. */
unsigned journal_count_foreign(struct journal *journal, const char *site, char other[SITE_TEXT_SIZE]);
