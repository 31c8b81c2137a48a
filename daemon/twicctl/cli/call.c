#include <stdlib.h>
#include <string.h>

#include "twicctl/api.h"
#include "twicctl/cli/help.h"
#include "twicctl/cli/output.h"
#include "twicctl/cli/parse.h"

const char *call_argument(const struct call *call, size_t index)
{
    return index < call->arguments->len ? call->arguments->pdata[index] : NULL;
}

const char *const *call_values(const struct call *call, const char *name)
{
    static const char *const none[] = {NULL};
    const GPtrArray *values = g_hash_table_lookup(call->options, name);

    return values == NULL ? none : (const char *const *)values->pdata;
}

const char *call_option(const struct call *call, const char *name)
{
    return call_values(call, name)[0];
}

bool call_has(const struct call *call, const char *name)
{
    return call_option(call, name) != NULL;
}

long call_number(const struct call *call, const char *name, long otherwise)
{
    const char *value = call_option(call, name);

    return value == NULL ? otherwise : strtol(value, NULL, 10);
}

json_t *call_copy_options(const struct call *call, json_t *body, ...)
{
    va_list names;

    va_start(names, body);
    for (const char *name; (name = va_arg(names, const char *)) != NULL;)
        if (call_has(call, name))
            json_object_set_new(body, name, json_string(call_option(call, name)));
    va_end(names);
    return body;
}

static enum exit_code print_version(const struct call *call)
{
    json_auto_t *document = json_pack("{ss}", "version", TWICD_VERSION);

    if (call->json)
        output_json(document);
    else
        output_line("twicctl %s", TWICD_VERSION);
    return EXIT_YES;
}

static enum exit_code dispatch(struct call *call, char **words)
{
    struct verdict why;
    const char *noun = NULL;

    if (words[0] == NULL) {
        help_overview(stderr, NULL);
        return EXIT_USAGE;
    }
    switch (parse_words(call, words, &noun, &why)) {
    case PARSED_COMMAND:
        return call->command->run(call);
    case PARSED_VERSION:
        return print_version(call);
    case PARSED_HELP:
        if (call->json)
            help_json(call->command, noun);
        else if (call->command != NULL)
            help_command(call->command);
        else
            help_overview(stdout, noun);
        return EXIT_YES;
    default:
        return output_usage(call, "%s", why.message);
    }
}

static void free_values(void *values)
{
    g_ptr_array_unref(values);
}

enum exit_code call_main(char **words)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) options = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_values);
    struct call call = {.arguments = arguments, .options = options};
    enum exit_code code = dispatch(&call, words);

    progress_end();
    api_close(call.api);
    return code;
}
