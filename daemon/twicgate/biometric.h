/* Modes 3 to 6: finding the reference, and matching the person against it (Part 3, 4.4.5 and 4.4.7). */
#pragma once

#include "twicgate/presentation.h"

/* Sets `match`. It stays untried where there is no genuine reference, and the decision then says why. */
bool match_person(struct presentation *presentation, struct verdict *why);
