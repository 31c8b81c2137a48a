/* The character encoding of an XML document (XML 1.0, appendix F). */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* Gives valid UTF-8 with no NUL and no byte-order mark, without the padding that small clients put around
 * it. `text` points into `body` where it can, and otherwise into `storage`, which the caller frees. */
bool xml_to_utf8(struct span body, struct span *text, struct blob *storage, struct verdict *why);
