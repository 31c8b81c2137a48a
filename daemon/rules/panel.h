/* What an access control panel is told of a decision (Part 3, section 8, items 7 and 8). */
#pragma once

#include "card/wiegand.h"
#include "rules/access.h"

/* Empty for a no, as a panel may open on the frame alone, and where the decision does not vouch for all that
 * the frame would hold. */
char *panel_frame(const struct decision *decision, enum wiegand_format format, enum wiegand_parity parity,
                  char out[WIEGAND200_SIZE]);
