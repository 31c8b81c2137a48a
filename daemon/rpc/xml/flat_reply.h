/* A reply that is one struct of scalars, in the very bytes that xmlrpc-c writes. Building its values would be
 * a fifth of a decision's cost. Not for keys or biometrics, as nothing is wiped. */
#pragma once

#include "base/span.h"

GString *flat_reply_new(void);
/* A name must need no escape. */
void flat_add_bool(GString *reply, const char *name, bool truth);
void flat_add_text(GString *reply, const char *name, const char *text); /* NULL is the empty string */
void flat_add_bytes(GString *reply, const char *name, struct span bytes);
struct span flat_reply_finish(GString *reply);
