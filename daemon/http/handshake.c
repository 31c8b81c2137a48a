/* libmicrohttpd 0.9.75 retries an unfinished TLS handshake without pause, so one slow client would take a
 * whole core. Such a connection is suspended here until its socket has more to read. */
#include "http/internal.h"

#include <errno.h>

static void on_more_input(uv_poll_t *handle, int status G_GNUC_UNUSED, int events G_GNUC_UNUSED)
{
    struct connection *connection = handle->data;

    connection_unwatch(connection);
    MHD_resume_connection(connection->mhd);
    engine_wake(connection->engine);
}

static ssize_t pull(gnutls_transport_ptr_t transport, void *out, size_t len)
{
    struct connection *connection = transport;
    ssize_t got = recv(connection->fd, out, len, 0);

    if (got < 0 && errno == EAGAIN && connection->shaking_hands && connection->watch == NULL) {
        if (connection_watch(connection, on_more_input))
            MHD_suspend_connection(connection->mhd);
        errno = EAGAIN;
    }
    return got;
}

/* The client's Finished is the last message that a server waits for. */
static int on_finished(gnutls_session_t session, unsigned type G_GNUC_UNUSED, unsigned when G_GNUC_UNUSED,
                       unsigned incoming, const gnutls_datum_t *message G_GNUC_UNUSED)
{
    struct connection *connection = gnutls_transport_get_ptr(session);

    if (incoming) {
        connection->shaking_hands = false;
        connection->has_certificate = tls_session_peer(session, &connection->certificate);
    }
    return 0;
}

void handshake_prepare(struct connection *connection)
{
    const struct http_server *server = connection->server;
    gnutls_session_t session =
        MHD_get_connection_info(connection->mhd, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
    gnutls_transport_ptr_t receiver, sender;

    connection->tls = tls_session_start(session, server->identity, server->ask_client_certificate);
    connection->shaking_hands = true;
    gnutls_transport_get_ptr2(session, &receiver, &sender);
    gnutls_transport_set_ptr2(session, connection, sender);
    gnutls_transport_set_pull_function(session, pull);
    gnutls_handshake_set_hook_function(session, GNUTLS_HANDSHAKE_FINISHED, GNUTLS_HOOK_POST, on_finished);
}
