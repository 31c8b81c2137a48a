/* What a source's results share with an import. Each runs in a change, and commits it. */
#pragma once

#include "admin/call.h"

/* The source says that `list`, which is in force, is still its newest. */
bool list_confirm(struct call *call, const struct source *source, const struct list *list);

bool source_commit_failure(struct call *call, const struct source *source, enum reason reason,
                           const char *error, time_t retry_after);
