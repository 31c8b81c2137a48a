/* What a reader's own words about an entry come to, in the log and the inspection report. */
#pragma once

#include <stdbool.h>

/* Whether the entry is the reader's decision on someone, as an alarm is not. */
bool report_is_about_access(const char *kind, bool names_card);

/* A word from the table of reasons; `refused` for a no that gives none of them; or `reported` where a card's
 * result is neither a yes nor a no. `result` may be NULL. */
const char *report_reason(const char *kind, const char *result, bool names_card);
