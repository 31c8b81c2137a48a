/* The INCITS 378-2004 finger minutiae record. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* Counts the finger views that have minutiae. With none, no match is possible (Part 3, Appendix F). */
bool minutiae_count_usable(struct span record, size_t *fingers, struct verdict *why);
