/* A grant's days and hours, as a request gives them and as a sentence tells them. */
#pragma once

#include "admin/call.h"

/* Reads from, until and schedule. The grant lasts as long as the call. */
bool grant_terms_read(struct call *call, struct grant *out);
/* " from 2030-01-01 through 2030-06-30, mon-fri", or "". The caller frees it. */
char *grant_terms_format(const struct grant *grant);
const char *grant_terms_text(struct call *call, const struct grant *grant);
/* Warns of a grant that admits nobody, or that nobody needs. */
void grant_terms_warn(struct call *call, const struct zone *zone, const struct grant *grant);
