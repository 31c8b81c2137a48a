/* The log's words, for someone who does not know twicd. */
#pragma once

/* Gives back a word that is no reason. */
const char *reason_title(const char *word);
const char *mode_title(int mode);

/* A reader's result, without the sentence that may follow one of our reasons. The caller frees it. */
char *reported_result(const char *result);
