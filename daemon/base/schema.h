/* The migrations in schema/, and what they make. A database may hold a DBA's own objects beside those. */
#pragma once

#include "base/embedded.h"

extern const struct embedded_file migration_files[];

int migration_version(const struct embedded_file *file);
int schema_version(void);

/* A regular expression, for GLib and PostgreSQL alike, that matches the name of each table and function that
 * twicd has ever made in the schema public. It holds no quote or backslash. The caller frees it. */
char *schema_names_pattern(void);
