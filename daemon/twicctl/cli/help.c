#include "twicctl/cli/help.h"

#include <string.h>

#include "twicctl/cli/output.h"
#include "twicctl/cli/parse.h"

#define TERM_WIDTH 30

static void print_entry(FILE *out, const char *term, const char *meaning)
{
    if (strlen(term) > TERM_WIDTH)
        fprintf(out, "  %s\n  %*s  %s\n", term, TERM_WIDTH, "", meaning);
    else
        fprintf(out, "  %-*s  %s\n", TERM_WIDTH, term, meaning);
}

static void print_options(FILE *out, const struct command_option *option)
{
    fputs("\nOptions:\n", out);
    for (; option->name != NULL; option++) {
        g_autofree char *term =
            g_strconcat("--", option->name, option->value ? " " : NULL, option->value, NULL);
        g_autofree char *meaning =
            g_strconcat(option->help, option->flags & OPTION_REPEATS ? "; may be repeated" : "", NULL);

        print_entry(out, term, meaning);
    }
}

void help_overview(FILE *out, const char *noun)
{
    fputs("Usage: twicctl [OPTION...] COMMAND [ARGUMENT...]\n\nCommands:\n", out);
    for (const struct command *command = NULL; (command = command_next(command)) != NULL;) {
        g_autofree char *term = g_strconcat(command->name, " ", command->arguments, NULL);

        if (noun == NULL || command_verb(command, noun) != NULL)
            print_entry(out, g_strchomp(term), command->summary);
    }
    if (noun == NULL)
        print_options(out, global_options);
    fputs("\nCARD is a FASC-N, a card id such as 7099-5012-000004, a UUID, or the CIN of a registered card.\n"
          "Exit status: 0 yes, 1 refused or not valid, 2 usage, 3 daemon not reachable.\n"
          "For a command's options: twicctl COMMAND --help\n",
          out);
}

void help_command(const struct command *command)
{
    g_autofree char *synopsis = command_synopsis(command);

    printf("Usage: twicctl %s\n\n%c%s.\n", synopsis, g_ascii_toupper(command->summary[0]),
           command->summary + 1);
    if (command->options != NULL)
        print_options(stdout, command->options);
}

static json_t *options_json(const struct command_option *option)
{
    json_t *all = json_array();

    for (; option != NULL && option->name != NULL; option++)
        json_array_append_new(all,
                              json_pack("{ss ss? ss sb sb}", "name", option->name, "value", option->value,
                                        "help", option->help, "repeats",
                                        (option->flags & OPTION_REPEATS) != 0, "required",
                                        (option->flags & OPTION_REQUIRED) != 0));
    return all;
}

void help_json(const struct command *only, const char *noun)
{
    json_t *commands = json_array();

    for (const struct command *command = NULL; (command = command_next(command)) != NULL;)
        if (only != NULL ? command == only : noun == NULL || command_verb(command, noun) != NULL)
            json_array_append_new(commands,
                                  json_pack("{ss ss ss so}", "name", command->name, "arguments",
                                            command->arguments, "summary", command->summary, "options",
                                            options_json(command->options)));
    json_auto_t *document =
        json_pack("{so so}", "commands", commands, "options", options_json(global_options));
    output_json(document);
}
