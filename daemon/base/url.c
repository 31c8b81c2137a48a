#include "base/url.h"

#include <glib.h>
#include <string.h>

char *url_without_login(const char *url)
{
    const char *host = strstr(url, "://");

    if (host == NULL)
        return g_strdup(url);
    host += strlen("://");
    const char *at = memrchr(host, '@', strcspn(host, "/"));
    return g_strdup_printf("%.*s%s", (int)(host - url), url, at != NULL ? at + 1 : host);
}
