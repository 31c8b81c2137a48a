/* The command line, read against the command table. */
#pragma once

#include "twicctl/cli/command.h"

enum parsed {
    PARSED_MISTAKE,
    PARSED_COMMAND,
    PARSED_HELP, /* for call->command, else for `noun`, else for everything */
    PARSED_VERSION,
};

enum parsed parse_words(struct call *call, char **words, const char **noun, struct verdict *why);

/* The verb of "card show" under the noun "card", "" for a command of one word, NULL under another noun. */
const char *command_verb(const struct command *command, const char *noun);
