#include <string.h>

#include "reader/internal.h"
#include "site/token.h"

#define BASIC_MAX_BYTES 512

static const struct reader *by_password(const struct gates *gates, const char *authorization)
{
    static const uint8_t no_hash[SHA256_BYTES];
    static const char scheme[] = "Basic ";
    g_auto(blob_t) login = {0};

    if (g_ascii_strncasecmp(authorization, scheme, strlen(scheme)) != 0
        || strlen(authorization) > BASIC_MAX_BYTES
        || !base64_decode(span_of_string(authorization + strlen(scheme)), &login))
        return NULL;
    char *name = (char *)login.data, *colon = strchr(name, ':');
    if (colon == NULL)
        return NULL;
    *colon = '\0';

    /* The hash is taken for an unknown name too, so that the time tells nothing. */
    const struct reader *reader = gates_reader(gates, name);
    struct span token = span_of(colon + 1, login.len - (size_t)(colon + 1 - name));
    return token_matches(token, reader != NULL ? reader->token_hash : no_hash) ? reader : NULL;
}

/* Asked again on every request, so that a change holds for open connections. A wrong password never falls
 * back on the address: that would keep a rotated token working. */
const struct reader *reader_identify(const struct site *site, const struct http_request *request)
{
    const uint8_t *certificate = http_peer_certificate(request);
    const struct reader *reader =
        certificate != NULL ? gates_reader_by_certificate(site->gates, certificate) : NULL;
    const char *authorization = http_header(request, "Authorization");
    struct network address;

    if (reader != NULL)
        return reader;
    if (authorization != NULL)
        return by_password(site->gates, authorization);
    return network_of_peer(http_peer(request), &address) ? gates_reader_by_address(site->gates, &address)
                                                         : NULL;
}
