/* The numbered migrations in schema/. */
#pragma once

#include "store/db/db.h"

/* Applies what the database lacks, whole or not at all, under a lock. Refuses a newer schema. */
bool schema_migrate(struct db *db, struct verdict *why);

/* Gives a role that owns nothing what the daemon needs, and no way to change an event. */
bool schema_grant(struct db *db, const char *role, struct verdict *why);

/* Fails `db` unless `found` is this program's version. */
bool schema_check(struct db *db, int64_t found);
