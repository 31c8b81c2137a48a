/* Totals and timelines, for the inspection report and the console. */
#pragma once

#include "rules/list_gaps.h"
#include "store/db/db.h"

/* The kinds of event that stand for someone at a gate. */
#define GATE_KINDS "access,key_lookup,check_cin"

/* Rows of a reader, a kind, the yeses, the noes, and the yeses by an old list. */
struct rows totals_by_reader(struct db *db, struct period period);
/* Rows of a reason and its count, most frequent first. */
struct rows totals_by_reason(struct db *db, struct period period);

/* Rows of the start of an hour, the yeses in it and the noes, for the hours that had any. */
struct rows totals_by_hour(struct db *db, struct period period);

/* 0 if the log is empty. */
time_t totals_first_event(struct db *db);
/* As struct level_change, oldest first. */
GArray *totals_levels(struct db *db);
