/* Building requests, and the call-then-print that most commands are. */
#include <string.h>

#include "twicctl/api.h"

/* Copies `pattern` through its first "%s", with `part` in that place. Returns what is left of it. */
static const char *fill_in(GString *path, const char *pattern, const char *part)
{
    const char *mark = strstr(pattern, "%s");

    g_string_append_len(path, pattern, mark - pattern);
    g_string_append_uri_escaped(path, part, NULL, false);
    return mark + strlen("%s");
}

char *api_path(const char *pattern, ...)
{
    GString *path = g_string_new(NULL);
    va_list parts;

    va_start(parts, pattern);
    while (strstr(pattern, "%s") != NULL)
        pattern = fill_in(path, pattern, va_arg(parts, const char *));
    va_end(parts);
    return g_string_free(g_string_append(path, pattern), false);
}

void api_query(char **path, const char *name, const char *value)
{
    if (value == NULL)
        return;
    g_autofree char *before = *path;
    g_autofree char *escaped = g_uri_escape_string(value, NULL, false);
    *path = g_strconcat(before, strchr(before, '?') != NULL ? "&" : "?", name, "=", escaped, NULL);
}

void api_query_number(char **path, const char *name, long long value)
{
    g_autofree char *text = g_strdup_printf("%lld", value);

    api_query(path, name, text);
}

enum exit_code api_run(struct call *call, const char *method, const char *path, json_t *body,
                       reply_printer *print)
{
    json_auto_t *reply = NULL;
    enum exit_code code = api_call(call, method, path, body, &reply);

    return output_reply(call, code, reply, print);
}

enum exit_code api_run_on(struct call *call, const char *method, const char *pattern, json_t *body,
                          reply_printer *print)
{
    g_autoptr(GString) path = g_string_new(NULL);

    for (size_t i = 0; strstr(pattern, "%s") != NULL; i++)
        pattern = fill_in(path, pattern, call_argument(call, i));
    return api_run(call, method, g_string_append(path, pattern)->str, body, print);
}

enum exit_code api_run_change(struct call *call, const char *pattern, json_t *body)
{
    if (json_object_size(body) > 0)
        return api_run_on(call, "PATCH", pattern, body, output_message);
    json_decref(body);
    return output_usage(call, "Say what to change. See twicctl %s --help.", call->command->name);
}
