#include "twicctl/command.h"

extern const struct command status_commands[];

/* In the order of --help. */
static const struct command *const groups[] = {
    status_commands,
    NULL,
};

const struct command_option global_options[] = {
    {"socket", "PATH", "the daemon's admin socket (default: $TWICCTL_SOCKET, or /run/twicd/admin.sock)", 0},
    {"url", "URL", "a daemon's admin listener, in place of the socket", 0},
    {"token-file", "FILE", "holds the token for --url", 0},
    {"cacert", "FILE", "the certificates to trust for --url", 0},
    {"json", NULL, "print one JSON document", 0},
    {"help", NULL, "explain a command", 0},
    {"version", NULL, "print the version", 0},
    {0},
};

const struct command *command_next(const struct command *command)
{
    if (command == NULL)
        return groups[0];
    if (command[1].name != NULL)
        return command + 1;
    for (const struct command *const *group = groups; *group != NULL; group++)
        for (const struct command *member = *group; member->name != NULL; member++)
            if (member == command)
                return group[1];
    return NULL;
}
