/* The command table, which drives parsing, --help, the manual page and completion.
 * A file exports an array of commands that ends with {0}; commands.c lists those arrays. */
#pragma once

#include <jansson.h>

#include "base/reason.h"

enum exit_code {
    EXIT_YES,
    EXIT_REFUSED,
    EXIT_USAGE,
    EXIT_UNREACHABLE,
};

/* The exit codes with --nagios. */
enum nagios_state {
    NAGIOS_OK,
    NAGIOS_WARNING,
    NAGIOS_CRITICAL,
    NAGIOS_UNKNOWN,
};

/* A placeholder, for an option's value or an argument, says what is accepted:
 *   "text|csv"               one of these words, in any letter case; the command sees it as written here
 *   "N", "DAYS", "ID"        a whole number, for call_number()
 *   "FILE", "DIR", "PATH"    a path
 *   anything else            UTF-8 text */
struct command_option {
    const char *name;  /* "zone", for --zone */
    const char *value; /* a placeholder, or NULL for a switch */
    const char *help;
    enum {
        OPTION_ONCE = 0,
        OPTION_REPEATS = 1,
        OPTION_REQUIRED = 2,
    } flags;
};

#define OPTIONS(...) ((const struct command_option[]){__VA_ARGS__, {0}})

struct call;

struct command {
    const char *name;      /* "card show" */
    const char *arguments; /* placeholders: "", "CARD ZONE", "FILE...", "[DIR...]" */
    const char *summary;   /* one line, with no period */
    enum exit_code (*run)(struct call *call);
    const struct command_option *options; /* OPTIONS(...), or NULL */
};

/* One run of twicctl. The arguments and options have been checked against the command's entry. */
struct call {
    const struct command *command;
    GPtrArray *arguments; /* const char * */
    GHashTable *options;  /* name to GPtrArray of const char * */
    bool json;
    bool nagios;     /* like `json`, known also where the line has a mistake */
    struct api *api; /* made on first use */
};

/* NULL past the last. */
const char *call_argument(const struct call *call, size_t index);
/* NULL if it was not given. */
const char *call_option(const struct call *call, const char *name);
bool call_has(const struct call *call, const char *name);
/* Every value of an option that repeats, ending with NULL. Never NULL itself. */
const char *const *call_values(const struct call *call, const char *name);
long call_number(const struct call *call, const char *name, long otherwise);

/* Sets the member of that name in `body` for each of the named options that was given. Returns `body`. */
json_t *call_copy_options(const struct call *call, json_t *body, ...) G_GNUC_NULL_TERMINATED;

/* "card show CARD", with the options that it requires. */
char *command_synopsis(const struct command *command);

/* Parses the command line, runs the command and flushes its output. */
enum exit_code call_main(char **words);

extern const struct command_option global_options[];

/* Walks the table: NULL gives the first command, and the last gives NULL. */
const struct command *command_next(const struct command *command);
