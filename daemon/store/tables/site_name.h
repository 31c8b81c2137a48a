/* The facility's name in the database. */
#pragma once

#include "store/change.h"

/* NULL for none. */
void site_name_save(struct change *change, const char *name);
