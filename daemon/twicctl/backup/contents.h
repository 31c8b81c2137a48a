/* Sorts a backup's table of contents into twicd's own objects and the rest. */
#pragma once

#include <glib.h>

struct contents {
    GString *ours;       /* for pg_restore --use-list */
    GPtrArray *left_out; /* such as "the schema audit" */
};

/* `listing` is what pg_restore --list --verbose printed. */
struct contents contents_sort(const char *listing);
void contents_clear(struct contents *contents);
