#include "base/listen_url.h"

#include <arpa/inet.h>
#include <string.h>

static bool set_address(const char *host, struct listen_url *out)
{
    struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = htons((uint16_t)out->port)};
    struct sockaddr_in6 v6 = {.sin6_family = AF_INET6, .sin6_port = v4.sin_port};

    if (inet_pton(AF_INET, g_ascii_strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host, &v4.sin_addr)
        == 1) {
        out->loopback = ntohl(v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
        out->address_len = sizeof v4;
        memcpy(&out->address, &v4, sizeof v4);
        return true;
    }
    if (inet_pton(AF_INET6, host, &v6.sin6_addr) != 1)
        return false;
    out->loopback = IN6_IS_ADDR_LOOPBACK(&v6.sin6_addr);
    out->address_len = sizeof v6;
    memcpy(&out->address, &v6, sizeof v6);
    return true;
}

bool listen_url_parse(const char *text, struct listen_url *out, struct verdict *why)
{
    g_autofree char *scheme = NULL, *user = NULL, *host = NULL, *path = NULL, *query = NULL, *fragment = NULL;
    int port = -1;
    bool split =
        g_uri_split(text, G_URI_FLAGS_NONE, &scheme, &user, &host, &port, &path, &query, &fragment, NULL);

    *out = (struct listen_url){.tls = g_strcmp0(scheme, "https") == 0};
    if (!split || host == NULL || port < 0 || (!out->tls && g_strcmp0(scheme, "http") != 0))
        return refuse(why, REASON_MALFORMED,
                      "An address to listen on needs https:// or http://, an IP address and a port up to "
                      "65535, as in https://127.0.0.1:8443.");
    if (user != NULL || query != NULL || fragment != NULL || strlen(path) > 1)
        return refuse(
            why, REASON_MALFORMED,
            "An address to listen on has no user name and no path. Write it as in https://127.0.0.1:8443.");
    out->port = (unsigned)port;
    return set_address(host, out)
        || refuse(why, REASON_MALFORMED,
                  "\"%.100s\" is not an IP address. Give one of this machine's, or 0.0.0.0 for all of them.",
                  host);
}
