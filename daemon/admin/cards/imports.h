/* The imports under way on this node, so that whoever sent one can ask how far it is. */
#pragma once

#include "admin/call.h"
#include "lists/progress.h"

/* `ticket` is the sender's own word for it, or NULL. Both must last until imports_leave. */
void imports_enter(const struct call *call, const char *ticket, const struct import_progress *progress);
void imports_leave(const struct import_progress *progress);

/* {stage, done, total}, or NULL unless the caller has such an import under way. */
json_t *imports_describe(const struct call *call, const char *ticket);
