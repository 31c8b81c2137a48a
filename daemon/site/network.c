#include "site/network.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#define MAPPING_BYTES 12
#define MAPPING_BITS (8 * MAPPING_BYTES)

static const struct network mapping = {.bytes = {[10] = 0xff, [11] = 0xff}, .bits = NETWORK_MAX_BITS};

static bool covers_all_ipv4(const struct network *range)
{
    struct network all = network_widen(mapping, range->bits);

    return range->bits <= MAPPING_BITS && memcmp(all.bytes, range->bytes, sizeof all.bytes) == 0;
}

bool network_parse(const char *text, struct network *out, struct verdict *why)
{
    g_auto(GStrv) halves = g_strsplit(text, "/", 2);
    struct network host = mapping;
    bool v4 = halves[0] != NULL && inet_pton(AF_INET, g_strstrip(halves[0]), host.bytes + MAPPING_BYTES) == 1;
    unsigned offset = v4 ? MAPPING_BITS : 0;
    guint64 bits = NETWORK_MAX_BITS - offset;

    if (halves[0] == NULL || (!v4 && inet_pton(AF_INET6, halves[0], host.bytes) != 1)
        || (halves[1] != NULL
            && !g_ascii_string_to_unsigned(g_strstrip(halves[1]), 10, 0, bits, &bits, NULL)))
        return refuse(why, REASON_MALFORMED,
                      "\"%.60s\" is not an IP address or range. Write it as 192.0.2.7 or 192.0.2.0/24.",
                      text);
    *out = network_widen(host, (unsigned)bits + offset);
    if (covers_all_ipv4(out))
        return refuse(why, REASON_MALFORMED,
                      "The range %s would make every host a reader. Give a narrower one.", text);
    if (memcmp(out->bytes, host.bytes, sizeof host.bytes) != 0) {
        char range[NETWORK_TEXT_SIZE];

        return refuse(why, REASON_MALFORMED,
                      "%s could mean one host or a whole range. Write either %s or %s.", text, halves[0],
                      network_format(out, range));
    }
    return true;
}

bool network_of_peer(const struct sockaddr *peer, struct network *out)
{
    *out = mapping;
    if (peer != NULL && peer->sa_family == AF_INET)
        memcpy(out->bytes + MAPPING_BYTES, &((const struct sockaddr_in *)peer)->sin_addr,
               sizeof(struct in_addr));
    else if (peer != NULL && peer->sa_family == AF_INET6)
        memcpy(out->bytes, &((const struct sockaddr_in6 *)peer)->sin6_addr, sizeof out->bytes);
    else
        return false;
    return true;
}

struct network network_widen(struct network network, unsigned bits)
{
    for (unsigned i = bits / 8; i < sizeof network.bytes; i++)
        network.bytes[i] &= i == bits / 8 ? (uint8_t)(0xff00 >> bits % 8) : 0;
    network.bits = (uint8_t)bits;
    return network;
}

char *network_format(const struct network *network, char out[NETWORK_TEXT_SIZE])
{
    bool v4 = network->bits >= MAPPING_BITS && memcmp(network->bytes, mapping.bytes, MAPPING_BYTES) == 0;
    char address[INET6_ADDRSTRLEN];

    inet_ntop(v4 ? AF_INET : AF_INET6, network->bytes + (v4 ? MAPPING_BYTES : 0), address, sizeof address);
    snprintf(out, NETWORK_TEXT_SIZE, "%s/%u", address, (uint8_t)(network->bits - (v4 ? MAPPING_BITS : 0)));
    return out;
}
