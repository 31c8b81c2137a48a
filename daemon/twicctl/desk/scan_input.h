/* A scan of a card's bar code or stripe, from a file or straight from a scanner that acts as a keyboard. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* "-" is standard input. On a terminal it prompts, shows nothing of the scan (which holds the card's key),
 * and stops after a short silence, since a scanner sends no end of file. */
bool scan_input_read(const char *path, struct blob *out, struct verdict *why);
