/* The TLS side of one connection. Private to this folder. */
#pragma once

#include <gnutls/gnutls.h>

#include "base/span.h"
#include "http/tls.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:%SERVER_PRECEDENCE"

/* One loaded certificate and key. A connection keeps the pair that it began with, across a reload. */
struct tls_pair;

struct tls_peer {
    uint8_t fingerprint[SHA256_BYTES];
    time_t not_before, not_after;
};

/* Before the handshake. The caller releases the pair when the session ends. */
struct tls_pair *tls_session_start(gnutls_session_t session, struct tls_identity *identity,
                                   bool ask_client_certificate);
void tls_pair_release(struct tls_pair *pair); /* takes NULL */

/* After the handshake, in which the peer has proved that it holds the key. False if it sent no
 * certificate. */
bool tls_session_peer(gnutls_session_t session, struct tls_peer *out);
