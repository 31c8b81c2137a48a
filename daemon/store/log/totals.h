/* Totals and timelines, for the inspection report and the console. */
#pragma once

#include "rules/list_gaps.h"
#include "store/db/db.h"

/* Rows of the start of an hour, the yeses in it and the noes, for the hours that had any. */
struct rows totals_by_hour(struct db *db, struct period period);

/* As struct level_change, oldest first. */
GArray *totals_levels(struct db *db);
