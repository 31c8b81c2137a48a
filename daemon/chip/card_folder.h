/* A card as a folder with one file for each object. */
#pragma once

#include "base/reason.h"
#include "card/objects.h"

/* Reads the objects that are there, whatever the letter case of their names, and checks none of them.
 * On failure `out` is empty. */
bool card_folder_read(const char *dir, struct card_objects *out, struct verdict *why);
