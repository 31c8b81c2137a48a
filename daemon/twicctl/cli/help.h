/* --help, from the command table. */
#pragma once

#include <stdio.h>

#include "twicctl/cli/command.h"

/* One line for each command under `noun`, or for every command if it is NULL. */
void help_overview(FILE *out, const char *noun);
void help_command(const struct command *command);

/* The table itself, for the manual page and completion. Either filter may be NULL. */
void help_json(const struct command *only, const char *noun);
