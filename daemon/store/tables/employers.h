#pragma once

#include "store/change.h"

/* `employer` is spelled as in its other grants, if it has any. */
void employer_grant_save(struct change *change, const char *employer, const struct grant *grant);
void employer_grant_delete(struct change *change, const char *employer, const char *zone);
