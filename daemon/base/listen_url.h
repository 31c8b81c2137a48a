/* Where to listen: http:// or https://, then an IPv4 address, [an IPv6 address] or localhost, then :PORT. */
#pragma once

#include <sys/socket.h>

#include "base/reason.h"

struct listen_url {
    struct sockaddr_storage address; /* localhost is 127.0.0.1 */
    socklen_t address_len;
    unsigned port; /* 0 lets the system choose */
    bool tls;
    bool loopback;
};

bool listen_url_parse(const char *text, struct listen_url *out, struct verdict *why);
