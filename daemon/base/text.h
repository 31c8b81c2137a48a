/* Text from people, cards and files. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define PERSON_NAME_MAX 200 /* bytes of UTF-8 in a worker's name or employer */

/* A file as Windows, a spreadsheet or an editor saved it, as UTF-8 with no byte-order mark and no NUL. */
bool text_decode(struct span bytes, struct blob *utf8, struct verdict *why);

/* A copy that is safe on one line of a terminal, a log or XML: valid UTF-8, trimmed, with control and
 * direction-changing characters turned into spaces, and cut at a character to at most `limit` bytes. */
char *text_clean(struct span text, size_t limit);

/* The candidate closest to a mistyped word, or NULL if none is close. `candidates` ends with NULL. */
const char *text_nearest(const char *word, const char *const *candidates);
