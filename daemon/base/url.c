#include "base/url.h"

#include <arpa/inet.h>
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

bool host_is_loopback(const char *host)
{
    struct in_addr address;

    if (inet_pton(AF_INET, host, &address) == 1)
        return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    /* libcurl asks no resolver for this name. */
    return g_ascii_strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0
        || strcmp(host, "::1") == 0;
}
