/* PEM as people save it: in any encoding, indented, or among other text. */
#pragma once

#include "base/span.h"

/* True if `file` starts as a DER object of more than 127 bytes does, which no text can. */
bool pem_is_binary(struct span file);

/* `file` as ASCII-compatible text. Converts into `converted` only if it has to. */
struct span pem_text(struct span file, struct blob *converted);

/* Takes the next block from the front of `text`. `body` is its base64, and empty if the block has no end. */
bool pem_take(struct span *text, struct span *label, struct span *body);
