/* What backup and restore share. */
#pragma once

#include "twicctl/cli/command.h"

#define DATABASE_OPTION                                                                                      \
    {                                                                                                        \
        "database", "CONNINFO", "a libpq connection string, in place of asking the daemon", 0                \
    }

/* Sets `place` to {conninfo}, from --database, or to the daemon's account of its database. */
enum exit_code database_locate(struct call *call, json_t **place);

/* Whether the file starts as pg_dump's own format does. */
bool backup_has_magic(int fd);

/* Adds a sentence of two parts to the warnings of `result`. */
void backup_warn(json_t *result, const char *start, const char *rest);
