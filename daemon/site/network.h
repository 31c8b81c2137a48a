/* A range of source addresses. IPv4 is held as its IPv6 mapping. */
#pragma once

#include <netinet/in.h>

#include "base/reason.h"

#define NETWORK_MAX_BITS 128
#define NETWORK_TEXT_SIZE (INET6_ADDRSTRLEN + sizeof "/128")

struct network {
    uint8_t bytes[NETWORK_MAX_BITS / 8]; /* zero past the prefix */
    uint8_t bits;
};

/* An address, or ADDRESS/BITS. */
bool network_parse(const char *text, struct network *out, struct verdict *why);
bool network_of_peer(const struct sockaddr *peer, struct network *out);
struct network network_widen(struct network network, unsigned bits);
char *network_format(const struct network *network, char out[NETWORK_TEXT_SIZE]);
