/* A roster's word on whether a worker may enter. */
#pragma once

#include <stdbool.h>

enum roster_status {
    STATUS_NONE, /* no column, or an empty cell */
    STATUS_ACTIVE,
    STATUS_SUSPENDED,
    STATUS_LOST,     /* or stolen: a suspension that is about the card */
    STATUS_REPLACED, /* or superseded: likewise */
};

/* What a yes means in a column, by its title. */
enum status_question {
    ASKS_UNCLEAR, /* so only a word such as active or lost will do */
    ASKS_STATUS,  /* 1 and 0 are some system's codes */
    ASKS_IF_ACTIVE,
    ASKS_IF_BARRED,
};

enum status_question status_question_of(const char *title);
/* False for a word that is not known, or that could mean either under such a title. */
bool status_read(const char *cell, enum status_question question, enum roster_status *out);
/* For a column that is not read: true if the cell may bar the worker all the same. */
bool status_may_bar(const char *cell, enum status_question question);
