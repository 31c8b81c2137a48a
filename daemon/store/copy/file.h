/* The local copy's two files, both sealed. `head` says which of the others is the copy, how much of that
 * counts, and how old it is. That one holds a tape's chunks, each after its length (4 bytes). For one thread
 * at a time. */
#pragma once

#include "store/db/tape.h"
#include "store/keys.h"

#define COPY_NAME_BYTES 8

struct copy_head {
    uint8_t name[COPY_NAME_BYTES]; /* random */
    uint64_t chunks;
    uint64_t schema;
    time_t written;
    time_t offline; /* for how long the copy had not been known to be current then */
};

struct copy_file {
    const char *folder;
    struct sealer *sealer;
    struct copy_head head;
    int fd;         /* -1 if it is not open */
    uint64_t next;  /* the chunk that is read next */
    uint64_t bytes; /* read or written so far */
    int error;      /* an errno, which sticks */
};

/* An empty one, which does not count before copy_file_commit. */
void copy_file_create(struct copy_file *file);
/* Takes the chunks off the tape. */
void copy_file_append(struct tape *tape, void *file);
/* Makes it the copy, with all that was appended, for good. */
bool copy_file_commit(struct copy_file *file);
/* Writes the head again, and does not wait for the disk. */
bool copy_file_touch(struct copy_file *file);
/* Closes and deletes one that was never committed. */
void copy_file_remove(struct copy_file *file);
/* Deletes every other file but the head. */
void copy_file_remove_others(const struct copy_file *file);
/* Closes it, and leaves no copy. False if the head is still there. */
bool copy_file_discard(struct copy_file *file);
void copy_file_close(struct copy_file *file);

/* Opens the copy, to be read to its end and then appended to. */
bool copy_file_open(struct copy_file *file, struct verdict *why);
/* For a playback. Sets `error` where a chunk is missing or damaged. */
GBytes *copy_file_read(void *file);
