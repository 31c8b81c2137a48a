#include "twicctl/cli/parse.h"

#include <string.h>

#include "base/text.h"

#define NUMBER_MAX 999999999

/* An option as it was typed. */
struct typed_option {
    char *name;
    const char *value;
};

struct line {
    GPtrArray *words; /* all that is no option */
    GArray *options;  /* struct typed_option */
};

const char *command_verb(const struct command *command, const char *noun)
{
    size_t len = strcspn(command->name, " ");

    if (strlen(noun) != len || g_ascii_strncasecmp(command->name, noun, len) != 0)
        return NULL;
    return command->name + len + (command->name[len] == ' ');
}

static const struct command_option *find_option(const struct command_option *options, const char *name)
{
    for (; options != NULL && options->name != NULL; options++)
        if (strcmp(options->name, name) == 0)
            return options;
    return NULL;
}

/* Options may come before the command's name, so a name takes a value in every command or in none. */
static bool takes_value(const char *name)
{
    const struct command_option *option = find_option(global_options, name);

    for (const struct command *command = NULL; option == NULL && (command = command_next(command)) != NULL;)
        option = find_option(command->options, name);
    return option != NULL && option->value != NULL;
}

/* Returns the last word that it used. */
static char **take_option(struct line *line, char **word)
{
    const char *name = strcmp(*word, "-h") == 0 ? "help" : *word + strspn(*word, "-");
    const char *equals = strchr(name, '=');
    struct typed_option option = {g_strndup(name, strcspn(name, "=")), equals != NULL ? equals + 1 : NULL};

    if (equals == NULL && takes_value(option.name) && word[1] != NULL && !g_str_has_prefix(word[1], "--"))
        option.value = *++word;
    g_array_append_val(line->options, option);
    return word;
}

static void split_line(struct line *line, char **word)
{
    bool options_ended = false;

    for (; *word != NULL; word++) {
        if (options_ended || (*word)[0] != '-' || (*word)[1] == '\0')
            g_ptr_array_add(line->words, *word);
        else if (strcmp(*word, "--") == 0)
            options_ended = true;
        else
            word = take_option(line, word);
    }
}

static bool line_has(const struct line *line, const char *name)
{
    for (size_t i = 0; i < line->options->len; i++)
        if (strcmp(g_array_index(line->options, struct typed_option, i).name, name) == 0)
            return true;
    return false;
}

/* Removes and returns the first word. */
static const char *line_shift(struct line *line)
{
    return line->words->len > 0 ? g_ptr_array_steal_index(line->words, 0) : NULL;
}

static GPtrArray *new_strings(void)
{
    return g_ptr_array_new_null_terminated(1, g_free, true);
}

/* " Did you mean ...?", or nothing. */
static char *suggestion(const char *word, const GPtrArray *candidates, const char *prefix)
{
    const char *nearest = text_nearest(word, (const char *const *)candidates->pdata);

    return nearest == NULL ? g_strdup("") : g_strdup_printf(" Did you mean %s%s?", prefix, nearest);
}

static GPtrArray *verbs_of(const char *noun)
{
    GPtrArray *verbs = new_strings();

    for (const struct command *command = NULL; (command = command_next(command)) != NULL;)
        if (command_verb(command, noun) != NULL)
            g_ptr_array_add(verbs, g_strdup(command_verb(command, noun)));
    return verbs;
}

static bool unknown_noun(const char *noun, struct verdict *why)
{
    g_autoptr(GPtrArray) nouns = new_strings();

    for (const struct command *command = NULL; (command = command_next(command)) != NULL;)
        g_ptr_array_add(nouns, g_strndup(command->name, strcspn(command->name, " ")));
    g_autofree char *hint = suggestion(noun, nouns, "");
    return refuse(why, REASON_MALFORMED, "There is no command \"%.60s\".%s See twicctl --help.", noun, hint);
}

/* `typed` may be NULL. */
static bool unknown_verb(const char *noun, const char *typed, struct verdict *why)
{
    g_autoptr(GPtrArray) verbs = verbs_of(noun);
    g_autofree char *all = g_strjoinv(", ", (char **)verbs->pdata);

    if (verbs->len == 0)
        return unknown_noun(noun, why);
    if (typed == NULL)
        return refuse(why, REASON_MALFORMED, "After %s comes one of: %s.", noun, all);
    g_autofree char *prefix = g_strconcat(noun, " ", NULL);
    g_autofree char *hint = suggestion(typed, verbs, prefix);
    return refuse(why, REASON_MALFORMED, "There is no command \"%s %.60s\".%s After %s comes one of: %s.",
                  noun, typed, hint, noun, all);
}

/* How many of the first words spell `verb`, or -1. */
static int match_verb(const char *verb, const GPtrArray *words)
{
    g_auto(GStrv) parts = g_strsplit(verb, " ", -1);
    unsigned count = 0;

    for (; parts[count] != NULL; count++)
        if (count == words->len || g_ascii_strcasecmp(parts[count], words->pdata[count]) != 0)
            return -1;
    return (int)count;
}

static const struct command *take_command(struct line *line, const char *noun)
{
    for (const struct command *command = NULL; (command = command_next(command)) != NULL;) {
        const char *verb = command_verb(command, noun);
        int used = verb != NULL ? match_verb(verb, line->words) : -1;

        if (used >= 0) {
            g_ptr_array_remove_range(line->words, 0, (unsigned)used);
            return command;
        }
    }
    return NULL;
}

static bool add_choice(const char *choices, const char *typed, GPtrArray *out)
{
    g_auto(GStrv) words = g_strsplit(choices, "|", -1);

    for (char **word = words; *word != NULL; word++)
        if (g_ascii_strcasecmp(*word, typed) == 0) {
            g_ptr_array_add(out, g_strdup(*word));
            return true;
        }
    return false;
}

/* Checks `typed` against its placeholder and appends it to `out`. */
static bool add_value(const char *owner, const char *placeholder, const char *typed, GPtrArray *out,
                      struct verdict *why)
{
    static const char *const numbers[] = {"N", "DAYS", "ID", NULL};
    static const char *const paths[] = {"FILE", "DIR", "PATH", NULL};

    if (strchr(placeholder, '|') != NULL && !g_ascii_isupper(placeholder[0]))
        return add_choice(placeholder, typed, out)
            || refuse(why, REASON_MALFORMED, "%s takes one of %s, not \"%.60s\".", owner, placeholder, typed);
    if (g_strv_contains(numbers, placeholder)
        && !g_ascii_string_to_unsigned(typed, 10, 0, NUMBER_MAX, NULL, NULL))
        return refuse(why, REASON_MALFORMED, "%s takes a whole number of up to 9 digits, not \"%.60s\".",
                      owner, typed);
    if (!g_strv_contains(paths, placeholder) && !g_utf8_validate(typed, -1, NULL))
        return refuse(why, REASON_MALFORMED, "The text for %s is not UTF-8. Set the terminal to UTF-8.",
                      owner);
    g_ptr_array_add(out, g_strdup(typed));
    return true;
}

static void add_option_names(GPtrArray *names, const struct command_option *options)
{
    for (; options != NULL && options->name != NULL; options++)
        g_ptr_array_add(names, g_strdup(options->name));
}

static bool unknown_option(const struct command *command, const char *name, struct verdict *why)
{
    g_autoptr(GPtrArray) names = new_strings();

    add_option_names(names, command->options);
    add_option_names(names, global_options);
    g_autofree char *hint = suggestion(name, names, "--");
    return refuse(why, REASON_MALFORMED, "%s has no option --%.60s.%s", command->name, name, hint);
}

static bool add_option(struct call *call, const struct typed_option *typed, struct verdict *why)
{
    const struct command_option *option = find_option(call->command->options, typed->name);

    if (option == NULL && (option = find_option(global_options, typed->name)) == NULL)
        return unknown_option(call->command, typed->name, why);
    g_autofree char *owner = g_strconcat("--", option->name, NULL);
    if (option->value == NULL && typed->value != NULL)
        return refuse(why, REASON_MALFORMED, "%s takes no value.", owner);
    if (option->value != NULL && typed->value == NULL)
        return refuse(why, REASON_MALFORMED, "%s needs a value: %s.", owner, option->value);

    GPtrArray *values = g_hash_table_lookup(call->options, option->name);
    if (values == NULL)
        g_hash_table_insert(call->options, (void *)option->name, values = new_strings());
    if (option->value == NULL) {
        g_ptr_array_add(values, g_strdup(""));
        return true;
    }
    if (values->len > 0 && !(option->flags & OPTION_REPEATS) && strcmp(values->pdata[0], typed->value) != 0)
        return refuse(why, REASON_MALFORMED, "%s was given twice, with different values.", owner);
    return add_value(owner, option->value, typed->value, values, why);
}

static bool add_options(struct call *call, const struct line *line, struct verdict *why)
{
    for (size_t i = 0; i < line->options->len; i++)
        if (!add_option(call, &g_array_index(line->options, struct typed_option, i), why))
            return false;
    return true;
}

static bool check_required(const struct call *call, struct verdict *why)
{
    for (const struct command_option *option = call->command->options; option && option->name; option++)
        if ((option->flags & OPTION_REQUIRED) && !call_has(call, option->name))
            return refuse(why, REASON_MALFORMED, "%s needs --%s %s.", call->command->name, option->name,
                          option->value);
    return true;
}

/* Takes the words that one "NAME", "NAME..." or "[NAME...]" stands for. */
static bool add_argument(struct call *call, struct line *line, const char *pattern, struct verdict *why)
{
    bool optional = pattern[0] == '[';
    g_autofree char *placeholder = g_strndup(pattern + optional, strcspn(pattern + optional, ".]"));

    if (line->words->len == 0)
        return optional || refuse(why, REASON_MALFORMED, "%s needs %s.", call->command->name, placeholder);
    do {
        const char *word = line_shift(line);

        if (word[0] == '\0')
            return refuse(why, REASON_MALFORMED, "%s was given an empty %s.", call->command->name,
                          placeholder);
        if (!add_value(call->command->name, placeholder, word, call->arguments, why))
            return false;
    } while (line->words->len > 0 && strstr(pattern, "...") != NULL);
    return true;
}

static bool add_arguments(struct call *call, struct line *line, struct verdict *why)
{
    g_auto(GStrv) patterns = g_strsplit(call->command->arguments, " ", -1);

    for (char **pattern = patterns; *pattern != NULL; pattern++) {
        /* In "[CARD] ZONE", a single word is the zone. */
        bool left_out = **pattern == '[' && pattern[1] != NULL && *pattern[1] != '['
            && line->words->len < g_strv_length(pattern);

        if (!left_out && !add_argument(call, line, *pattern, why))
            return false;
    }
    return line->words->len == 0
        || refuse(why, REASON_MALFORMED,
                  "\"%.60s\" is one argument too many. Put quotes around text with spaces.",
                  (const char *)line->words->pdata[0]);
}

static enum parsed parse_line(struct call *call, struct line *line, const char **noun, struct verdict *why)
{
    bool help = line_has(line, "help");

    call->json = line_has(line, "json");
    call->nagios = line_has(line, "nagios");
    if (line_has(line, "version"))
        return PARSED_VERSION;
    *noun = line_shift(line);
    if (g_strcmp0(*noun, "help") == 0) {
        help = true;
        *noun = line_shift(line);
    }
    if (*noun == NULL) {
        refuse(why, REASON_MALFORMED, "No command was given. See twicctl --help.");
        return help ? PARSED_HELP : PARSED_MISTAKE;
    }
    call->command = take_command(line, *noun);
    if (call->command == NULL) {
        g_autoptr(GPtrArray) verbs = verbs_of(*noun);

        unknown_verb(*noun, line_shift(line), why);
        return help && verbs->len > 0 ? PARSED_HELP : PARSED_MISTAKE;
    }
    if (help)
        return PARSED_HELP;
    bool ok = add_options(call, line, why) && add_arguments(call, line, why) && check_required(call, why);
    return ok ? PARSED_COMMAND : PARSED_MISTAKE;
}

static void clear_option(void *option)
{
    g_free(((struct typed_option *)option)->name);
}

enum parsed parse_words(struct call *call, char **words, const char **noun, struct verdict *why)
{
    g_autoptr(GPtrArray) rest = g_ptr_array_new();
    g_autoptr(GArray) options = g_array_new(false, false, sizeof(struct typed_option));
    struct line line = {rest, options};

    g_array_set_clear_func(options, clear_option);
    split_line(&line, words);
    return parse_line(call, &line, noun, why);
}
