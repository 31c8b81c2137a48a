/* Text from people, cards and files. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define PERSON_NAME_MAX 200 /* bytes of UTF-8 in a worker's name or employer */

/* A file as Windows, a spreadsheet or an editor saved it, as UTF-8 with no byte-order mark and no NUL. */
bool text_decode(struct span bytes, struct blob *utf8, struct verdict *why);

/* The same without a copy where the file is UTF-8 already. */
struct text_view {
    struct span utf8;    /* not followed by a NUL */
    struct blob storage; /* the caller frees it, also after a failure */
    size_t guessed_line; /* if it was read as Windows-1252, the first line that shows it; else 0 */
};
bool text_view(struct span bytes, struct text_view *out, struct verdict *why);

/* The same, but a NUL or another byte that is not text becomes TEXT_LOST_BYTE. */
#define TEXT_LOST_BYTE 0x1a
bool text_view_loosely(struct span bytes, struct text_view *out, struct verdict *why);

/* Takes one line from the front of `in`, without its LF, CRLF or CR. False at the end. */
bool text_take_line(struct span *in, struct span *line);

/* Without the white space around it, no-break and zero-width spaces included. */
struct span text_trim(struct span text);

/* A copy that is safe on one line of a terminal, a log or XML: valid UTF-8, trimmed, with no-break spaces,
 * control and direction-changing characters turned into spaces, and cut at a character to `limit` bytes. */
char *text_clean(struct span text, size_t limit);

/* The candidate closest to a mistyped word, or NULL if none is close. `candidates` ends with NULL. */
const char *text_nearest(const char *word, const char *const *candidates);
/* How many typing mistakes apart two short words are. Letter case, and '-' for '_', are no mistakes. */
size_t text_distance(const char *a, const char *b);
