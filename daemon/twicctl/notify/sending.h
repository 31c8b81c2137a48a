/* One message on its way to one receiver. Each has a thread, since libcurl's SMTP waits even under its multi
 * interface, and a receiver that hangs must hold up no other. */
#pragma once

#include <jansson.h>

#include "base/reason.h"

struct sending_options {
    const char *ca_file; /* or NULL */
    long max_seconds;
    int done_fd; /* an eventfd */
};

struct sending;

/* `settings` are the receiver's, as the daemon gives them, and `notice` is complete. It keeps neither. */
struct sending *sending_start(const json_t *settings, const json_t *notice,
                              const struct sending_options *options);
bool sending_is_done(const struct sending *sending);
/* Makes it fail within a second or so. */
void sending_abort(struct sending *sending);
/* Waits for the end, and frees it. `why` names no secret. */
bool sending_finish(struct sending *sending, struct verdict *why);
