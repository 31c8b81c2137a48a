/* A roster's word on whether a worker may enter. */
#pragma once

#include <stdbool.h>

enum roster_status {
    STATUS_NONE, /* no column, or an empty cell */
    STATUS_ACTIVE,
    STATUS_SUSPENDED,
    STATUS_LOST,     /* or stolen: a suspension that is about the card */
    STATUS_REPLACED, /* or reissued or superseded: likewise */
};

/* What a yes means in a column, by its title. */
enum status_question {
    ASKS_STATUS,
    ASKS_IF_ACTIVE, /* only here are 1 and 0 a yes and a no, and not some system's codes */
    ASKS_IF_BARRED,
};

enum status_question status_question_of(const char *title);
/* False for a word that is not known. */
bool status_read(const char *cell, enum status_question question, enum roster_status *out);
/* True for a word that says no in whatever column it stands. */
bool status_is_plain_no(const char *cell);
