#include <stdlib.h>
#include <string.h>

#include "twicctl/cli/command.h"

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

char *command_synopsis(const struct command *command)
{
    GString *text = g_string_new(command->name);
    bool has_optional = false;

    if (command->arguments[0] != '\0')
        g_string_append_printf(text, " %s", command->arguments);
    for (const struct command_option *option = command->options; option && option->name; option++) {
        if (option->flags & OPTION_REQUIRED)
            g_string_append_printf(text, " --%s %s", option->name, option->value);
        else
            has_optional = true;
    }
    if (has_optional)
        g_string_append(text, " [OPTION...]");
    return g_string_free(text, false);
}
