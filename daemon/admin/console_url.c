#include "admin/console_url.h"

const char *console_url(struct call *call)
{
    if (call->options->console_url == NULL)
        return NULL;
    g_autoptr(GString) link = g_string_new(call->options->console_url);
    const char *host = call_format(call, "//%s:", g_get_host_name());

    g_string_replace(link, "//0.0.0.0:", host, 1);
    g_string_replace(link, "//[::]:", host, 1);
    return call_format(call, "%s%s", link->str, g_str_has_suffix(link->str, "/") ? "" : "/");
}
