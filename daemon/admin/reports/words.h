/* The log's words, for someone who does not know twicd. */
#pragma once

#include <stdbool.h>

/* Gives back a word that is no reason. */
const char *reason_title(const char *word);
const char *mode_title(int mode);

/* A reader's result, without the sentence that may follow one of our reasons. The caller frees it. */
char *reported_result(const char *result);
/* Whether a reader's own words for an entry of its log say that it let someone in. */
bool reported_as_granted(const char *kind, const char *result);
