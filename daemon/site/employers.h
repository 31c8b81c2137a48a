/* The employers that have grants, each of which holds for all their workers. Shared: see shared.h. */
#pragma once

#include "site/card.h"

struct employer {
    char *name;     /* as it was first granted */
    GArray *grants; /* struct grant */
};

struct employers {
    GPtrArray *all; /* struct employer, in order of name */
    GHashTable *by_key;
};

/* The same for names that differ only in letter case and spacing. The caller frees it. */
char *employer_key(const char *name);

struct employers *employers_new(void);
/* Copies the grant. */
void employers_add_grant(struct employers *employers, const char *name, const struct grant *grant);

/* Each takes NULL for the employer, and gives NULL if there is none. */
const struct employer *employers_find(const struct employers *employers, const char *name);
const struct grant *employer_grant(const struct employer *employer, const char *zone);
