/* How long a connection may stay, and which one goes when there are too many. libmicrohttpd's own timeout
 * counts only silence, which a slow sender never leaves, so it is not used. */
#include "http/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define IDLE_PATIENCES 40         /* between a known client's requests: 10 minutes */
#define SLOWEST_BYTES_PER_MS 16   /* a body or a reply, on top of the patience */
#define NEWCOMER_MS 1000          /* how long a stranger is presumed to be a client logging in */
#define NEWCOMER_SHARE 8          /* while strangers have under 1/8 of the connections */
#define HELD_BYTES_MAX (32 * MIB) /* in all small bodies that are still arriving */
#define LINGER_READ_BYTES (64 * KIB)

/* What each phase is still given once the server is closing. */
static const uint64_t closing_ms[] = {
    [PHASE_WAITING] = 50,   [PHASE_HEADERS] = 1000,  [PHASE_BODY] = 5000,     [PHASE_HANDLING] = INT64_MAX,
    [PHASE_SENDING] = 5000, [PHASE_LINGERING] = 500, [PHASE_CUT] = INT64_MAX,
};

static uint64_t time_allowed(const struct connection *connection, size_t bytes)
{
    uint64_t patience = connection->server->service.patience_ms;

    if (connection->phase == PHASE_HANDLING || connection->phase == PHASE_CUT)
        return INT64_MAX;
    if (connection->phase == PHASE_WAITING && connection->known)
        return IDLE_PATIENCES * patience;
    return patience + bytes / SLOWEST_BYTES_PER_MS;
}

static enum rank rank_of(const struct connection *connection)
{
    if (connection->phase == PHASE_HANDLING || connection->phase == PHASE_CUT)
        return RANK_KEPT;
    return connection->known && connection->phase != PHASE_LINGERING ? RANK_KNOWN : RANK_STRANGER;
}

static void hurry(struct connection *connection)
{
    uint64_t latest = uv_now(connection->server->loop) + closing_ms[connection->phase];

    connection->deadline = MIN(connection->deadline, latest);
}

void connection_enter(struct connection *connection, enum phase phase, size_t bytes)
{
    struct http_server *server = connection->server;

    if (connection->phase == PHASE_CUT)
        return;
    server->held -= connection->held;
    connection->held = 0;
    connection->phase = phase;
    connection->since = uv_now(server->loop);
    connection->deadline = connection->since + time_allowed(connection, bytes);
    if (server->closing)
        hurry(connection);

    g_queue_unlink(&server->ranks[connection->rank], &connection->link);
    connection->rank = rank_of(connection);
    g_queue_push_tail_link(&server->ranks[connection->rank], &connection->link);
}

static void connection_free(struct connection *connection)
{
    struct http_server *server = connection->server;

    server->held -= connection->held;
    if (connection->phase == PHASE_CUT)
        server->cut--;
    g_queue_unlink(&server->ranks[connection->rank], &connection->link);
    blob_free(&connection->memo);
    g_free(connection);
}

static void free_handle(uv_handle_t *handle)
{
    g_free(handle);
}

bool connection_watch(struct connection *connection, uv_poll_cb on_input)
{
    uv_poll_t *watch = g_new0(uv_poll_t, 1);

    if (uv_poll_init(connection->server->loop, watch, connection->fd) != 0) {
        g_free(watch);
        return false;
    }
    watch->data = connection;
    connection->watch = watch;
    uv_poll_start(watch, UV_READABLE, on_input);
    return true;
}

void connection_unwatch(struct connection *connection)
{
    uv_close((uv_handle_t *)g_steal_pointer(&connection->watch), free_handle);
}

static void stop_lingering(struct connection *connection)
{
    connection_unwatch(connection);
    close(connection->fd);
    connection_free(connection);
}

/* libmicrohttpd has no call that closes a connection, but it does so when the socket hangs up. */
static void cut(struct connection *connection)
{
    if (connection->phase == PHASE_LINGERING) {
        stop_lingering(connection);
        return;
    }
    shutdown(connection->fd, SHUT_RDWR);
    connection_enter(connection, PHASE_CUT, 0);
    connection->server->cut++;
}

/* False once the peer has finished. */
static bool discard_input(int fd)
{
    static uint8_t sink[LINGER_READ_BYTES];
    ssize_t got = recv(fd, sink, sizeof sink, MSG_DONTWAIT);

    if (got > 0)
        explicit_bzero(sink, (size_t)got);
    return got > 0 || (got < 0 && (errno == EAGAIN || errno == EINTR));
}

static void on_late_input(uv_poll_t *handle, int status, int events G_GNUC_UNUSED)
{
    struct connection *connection = handle->data;

    if (status < 0 || !discard_input(connection->fd))
        stop_lingering(connection);
}

/* Closing a socket with unread input resets it, and the peer then loses our reply (RFC 9112, 9.6). So a copy
 * of the socket stays open for reading until the peer is done. */
static bool start_lingering(struct connection *connection)
{
    if (connection->phase == PHASE_CUT || !discard_input(connection->fd))
        return false;
    connection->fd = fcntl(connection->fd, F_DUPFD_CLOEXEC, 0);
    if (connection->fd < 0)
        return false;
    if (!connection_watch(connection, on_late_input)) {
        close(connection->fd);
        return false;
    }
    shutdown(connection->fd, SHUT_WR);
    connection_enter(connection, PHASE_LINGERING, 0);
    return true;
}

void connection_on_close(struct connection *connection)
{
    connection->mhd = NULL;
    g_clear_pointer(&connection->tls, tls_pair_release);
    if (!start_lingering(connection))
        connection_free(connection);
}

struct connection *connection_of(struct MHD_Connection *mhd)
{
    return MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

unsigned connections_count(const struct http_server *server)
{
    return server->ranks[RANK_STRANGER].length + server->ranks[RANK_KNOWN].length
        + server->ranks[RANK_KEPT].length;
}

/* Strangers go first. But where known clients fill the server, newcomers must not push each other out before
 * any of them has had time to log in. */
bool connections_make_room(struct http_server *server)
{
    struct connection *stranger = g_queue_peek_head(&server->ranks[RANK_STRANGER]);
    struct connection *known = g_queue_peek_head(&server->ranks[RANK_KNOWN]);
    bool spare_stranger = stranger == NULL
        || (known != NULL && stranger->phase != PHASE_LINGERING
            && uv_now(server->loop) - stranger->since < NEWCOMER_MS
            && server->ranks[RANK_STRANGER].length < server->service.max_connections / NEWCOMER_SHARE);
    struct connection *leaving = spare_stranger ? known : stranger;

    if (leaving != NULL)
        cut(leaving);
    return leaving != NULL;
}

void connection_open(struct engine *engine, int fd, const union peer_address *peer)
{
    struct http_server *server = engine->server;

    if (connections_count(server) - server->cut >= server->service.max_connections
        && !connections_make_room(server)) {
        close(fd);
        return;
    }
    struct connection *connection = g_new(struct connection, 1);
    *connection = (struct connection){
        .server = server, .engine = engine, .fd = fd, .peer = *peer, .link.data = connection};
    g_queue_push_tail_link(&server->ranks[connection->rank], &connection->link);
    connection_enter(connection, PHASE_WAITING, 0);

    server->arriving = connection;
    MHD_add_connection(engine->daemon, fd, &peer->any, sizeof *peer);
    if (server->arriving != NULL) /* refused, and the socket closed */
        connection_free(g_steal_pointer(&server->arriving));
}

void connection_hold(struct connection *connection, size_t bytes)
{
    struct http_server *server = connection->server;

    connection->held += bytes;
    server->held += bytes;
    for (GList *link = server->ranks[RANK_KNOWN].head; link != NULL && server->held > HELD_BYTES_MAX;) {
        struct connection *oldest = link->data;

        link = link->next;
        if (oldest->held > 0)
            cut(oldest);
    }
}

static void for_each_waiting(struct http_server *server, void (*visit)(struct connection *))
{
    for (enum rank rank = RANK_STRANGER; rank < RANK_KEPT; rank++) {
        for (GList *link = server->ranks[rank].head; link != NULL;) {
            struct connection *connection = link->data;

            link = link->next;
            visit(connection);
        }
    }
}

static void cut_if_late(struct connection *connection)
{
    if (uv_now(connection->server->loop) >= connection->deadline)
        cut(connection);
}

void connections_expire(struct http_server *server)
{
    for_each_waiting(server, cut_if_late);
}

void connections_hurry(struct http_server *server)
{
    for_each_waiting(server, hurry);
}
