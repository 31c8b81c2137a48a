/* Totals and timelines, for the inspection report and the console. */
#pragma once

#include "site/list_gaps.h"
#include "store/db.h"

/* The kinds of event that stand for someone at a gate. */
#define GATE_KINDS "access,key_lookup,check_cin"

/* Rows of a reader, a kind, the yeses, the noes, and the yeses by an old list. */
struct rows summary_by_reader(struct db *db, struct period period);
/* Rows of a reason and its count, most frequent first. */
struct rows summary_by_reason(struct db *db, struct period period);

/* Rows of the start of an hour, the yeses in it and the noes, for the hours that had any. */
struct rows summary_by_hour(struct db *db, struct period period);

/* 0 if the log is empty. */
time_t summary_first_event(struct db *db);
/* As struct level_change, oldest first. */
GArray *summary_levels(struct db *db);
