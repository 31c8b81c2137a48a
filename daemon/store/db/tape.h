/* The results of a run of queries, kept so that the same code can read them again with no database.
 *
 * A tape is chunks of whole entries. An entry is 'M' and a mark (4 bytes), or 'R', a hash of the query (4),
 * its rows (4) and columns (4), and each value as its length (4; all ones for null), its bytes and a NUL. */
#pragma once

#include "store/db/rows.h"

struct tape {
    GPtrArray *chunks; /* GBytes */
    GByteArray *open;  /* the next of them */
    /* If set, it is called with each new chunk, and may take it off the tape. */
    void (*drain)(struct tape *tape, void *context);
    void *context;
};

struct tape *tape_new(void);
void tape_free(struct tape *tape);
typedef struct tape tape_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(tape_t, tape_free)

void tape_add_mark(struct tape *tape, uint32_t mark);
void tape_add_result(struct tape *tape, const char *sql, const PGresult *result);
void tape_add_value(struct tape *tape, const char *sql, struct span value); /* a result of just that */
/* Makes a chunk of what is open. */
void tape_cut(struct tape *tape);

struct playback {
    GBytes *(*next_chunk)(void *context); /* NULL at the end */
    void *context;
    GBytes *chunk;
    struct span rest;
};

bool playback_ended(struct playback *playback);
/* Each is false if the tape has something else at this point. */
bool playback_mark(struct playback *playback, uint32_t *mark);
bool playback_result(struct playback *playback, const char *sql, struct rows *out);
void playback_clear(struct playback *playback);
