/* Runs of failed matches in the database. */
#pragma once

#include "store/change.h"

/* Ends a lockout, and the run that may lead to one. Flush the journal first. */
void failed_matches_delete(struct change *change, card_id id);
