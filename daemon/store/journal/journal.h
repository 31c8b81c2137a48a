/* The node's local, append-only journal: an event is here before its answer leaves. Safe to share between
 * threads.
 *
 * Each start is a new node with segments of its own, so nothing is ever appended to a torn tail, and no
 * sequence number is used twice. */
#pragma once

#include "store/journal/segment.h"

struct journal;

/* Refuses a folder that another daemon has open. A full disk is no reason not to start. */
struct journal *journal_open(const char *folder, struct verdict *why);
void journal_close(struct journal *journal); /* takes NULL */

const char *journal_folder(const struct journal *journal);
const char *journal_node(const struct journal *journal);

/* From now on the journal is this site's, and so are the segments that had no site. Only the first call
 * counts. */
void journal_bind(struct journal *journal, const char *site);
/* NULL until it is bound. */
const char *journal_site(const struct journal *journal);

/* As struct segment, oldest first. */
GArray *journal_segments(struct journal *journal);
/* Opens a segment that was listed, which may have been bound since. Minus the errno on an error. */
int journal_open_listed(struct journal *journal, const struct segment *segment);

/* Gives the event's sequence number, counted from 1, or 0 if it could not be written. */
uint64_t journal_append(struct journal *journal, const struct event *event);

/* Events that take one write together. Each thread has its own. */
struct event_group {
    GString *frames;
    GArray *ends; /* size_t: where each frame ends */
};

void event_group_init(struct event_group *group);
void event_group_free(struct event_group *group);
/* False if the event is too large for a frame. */
bool event_group_add(struct event_group *group, const struct event *event);
/* Empties the group, and tells how many of its events, from the first, were written. */
size_t journal_append_group(struct journal *journal, struct event_group *group);

uint64_t journal_last(const struct journal *journal);

/* The errno of the last write or sync if it failed, else 0. */
int journal_error(const struct journal *journal);

/* Segments with a lower number will not grow. */
uint64_t journal_open_segment(const struct journal *journal);
