/* The reader's own look at a card's objects. It admits nobody. It tells which card this is, and keeps a
 * forged template or picture from the matcher and the guard. */
#pragma once

#include "twicgate/presentation.h"

/* Fills in `report` anew, and the answer's `card`. */
void screen_objects(struct presentation *presentation);
