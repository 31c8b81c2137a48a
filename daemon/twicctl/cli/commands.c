#include "twicctl/cli/command.h"

extern const struct command verify_commands[];
extern const struct command status_commands[];
extern const struct command site_commands[];
extern const struct command reader_commands[];
extern const struct command card_register_commands[];
extern const struct command card_read_commands[];
extern const struct command sticker_commands[];
extern const struct command card_import_commands[];
extern const struct command card_export_commands[];
extern const struct command change_commands[];
extern const struct command desk_commands[];
extern const struct command card_list_commands[];
extern const struct command grant_commands[];
extern const struct command card_commands[];
extern const struct command list_commands[];
extern const struct command update_commands[];
extern const struct command trust_commands[];
extern const struct command zone_commands[];
extern const struct command site_key_commands[];
extern const struct command event_commands[];
extern const struct command entry_commands[];
extern const struct command notify_commands[];
extern const struct command backup_commands[];
extern const struct command restore_commands[];
extern const struct command master_key_commands[];
extern const struct command account_commands[];
extern const struct command decode_commands[];

/* In the order of --help. */
static const struct command *const groups[] = {
    status_commands,     site_commands,      reader_commands,      card_register_commands,
    desk_commands,       card_read_commands, card_import_commands, card_export_commands,
    card_list_commands,  card_commands,      verify_commands,      sticker_commands,
    list_commands,       update_commands,    trust_commands,       zone_commands,
    site_key_commands,   grant_commands,     change_commands,      event_commands,
    entry_commands,      notify_commands,    backup_commands,      restore_commands,
    master_key_commands, account_commands,   decode_commands,      NULL,
};

const struct command_option global_options[] = {
    {"socket", "PATH", "the admin socket (default: $TWICCTL_SOCKET or /run/twicd/admin.sock)", 0},
    {"url", "URL", "a daemon's admin listener, in place of the socket", 0},
    {"token-file", "FILE", "holds the token for --url", 0},
    {"cacert", "FILE", "the certificates to trust for --url; without it, for list sources", 0},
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
