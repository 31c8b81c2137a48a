/* What the files of the server share. Private to this folder.
 *
 * listener.c accepts sockets, connection.c decides how long each may stay, request.c takes a request from its
 * headers to its reply, and engine.c runs libmicrohttpd on the loop. Each file calls only those declared
 * before it below, and server.c joins them. */
#pragma once

#include <microhttpd.h>
#include <netinet/in.h>

#include "base/listen_url.h"
#include "http/server.h"
#include "http/tls_session.h"

enum phase {
    PHASE_WAITING, /* for the handshake, or the first line of a request */
    PHASE_HEADERS,
    PHASE_BODY,
    PHASE_HANDLING,
    PHASE_SENDING,
    PHASE_LINGERING, /* closed on our side; the peer may still be sending */
    PHASE_CUT,       /* shut down, and about to be freed */
};

/* The order in which connections give way to a new one. */
enum rank {
    RANK_STRANGER, /* no request of theirs was accepted */
    RANK_KNOWN,
    RANK_KEPT, /* being handled, or cut already */
    RANK_COUNT,
};

struct http_request {
    struct connection *connection;
    const char *method, *path;
    void *data;
    bool accepted, deferred, suspended, over_limit;

    size_t body_limit;
    size_t body_room; /* the declared length, or the limit where none is declared */
    struct blob body;

    GPtrArray *reply_headers; /* name, value, name, ... */
    unsigned status;          /* 0 until there is a reply */
    struct MHD_Response *reply;
    size_t reply_len;
};

union peer_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* One libmicrohttpd instance, which is either plain or TLS. */
struct engine {
    struct http_server *server;
    struct MHD_Daemon *daemon;
    uv_poll_t ready;
    uv_idle_t unfinished;
};

struct connection {
    struct http_server *server;
    struct engine *engine;
    struct MHD_Connection *mhd;
    int fd;
    union peer_address peer;

    GList link; /* in server->ranks[rank], oldest first */
    enum rank rank;
    enum phase phase;
    uint64_t since, deadline; /* the loop's clock, in milliseconds */
    bool known;
    bool nul_in_url;
    size_t held; /* its share of server->held */

    struct tls_pair *tls;
    bool shaking_hands, has_certificate;
    struct tls_peer certificate;

    uv_poll_t *watch; /* while libmicrohttpd is not watching the socket */
    struct blob memo;
    struct http_request request;
};

struct http_server {
    uv_loop_t *loop;
    struct http_service service;
    struct tls_identity *identity;
    bool ask_client_certificate;

    struct engine plain, tls;
    GSList *listeners;
    struct connection *arriving; /* being handed to libmicrohttpd */
    GQueue ranks[RANK_COUNT];
    unsigned cut; /* connections in PHASE_CUT */
    size_t held;  /* bytes of small bodies that are still arriving */
    uv_timer_t sweeper;
    struct thread_pool *wiper;
    bool closing;
    unsigned handles; /* of the loop's, still to be closed */
};

/* engine.c */
bool engine_attach(struct engine *engine, struct MHD_Daemon *daemon,
                   struct verdict *why); /* takes `daemon` */
void engine_wake(struct engine *engine);

/* connection.c */
void connection_open(struct engine *engine, int fd, const union peer_address *peer); /* takes `fd` */
/* `bytes` is how much must cross the network in this phase. */
void connection_enter(struct connection *connection, enum phase phase, size_t bytes);
/* Counts bytes of a body that is still arriving, and cuts the slowest senders when they hold too many. */
void connection_hold(struct connection *connection, size_t bytes);
bool connection_watch(struct connection *connection, uv_poll_cb on_input);
void connection_unwatch(struct connection *connection);
struct connection *connection_of(struct MHD_Connection *mhd);
void connection_on_close(struct connection *connection); /* libmicrohttpd is done with it */
unsigned connections_count(const struct http_server *server);
bool connections_make_room(struct http_server *server);
void connections_expire(struct http_server *server);
void connections_hurry(struct http_server *server);

/* handshake.c */
void handshake_prepare(struct connection *connection);

/* reply.c */
void request_reply_text(struct http_request *request, unsigned status, const char *sentence);
enum MHD_Result request_send_reply(struct http_request *request);

/* request.c: libmicrohttpd's callbacks */
void *request_on_line(void *unused, const char *uri, struct MHD_Connection *mhd);
enum MHD_Result request_on_data(void *unused, struct MHD_Connection *mhd, const char *path,
                                const char *method, const char *version, const char *data, size_t *len,
                                void **slot);
void request_on_end(void *unused, struct MHD_Connection *mhd, void **slot,
                    enum MHD_RequestTerminationCode cause);

/* listener.c */
bool listener_open_tcp(struct engine *engine, const char *url, const struct listen_url *where,
                       struct verdict *why);
bool listener_open_unix(struct engine *engine, const char *path, struct verdict *why);
void listeners_resume(struct http_server *server);
void listeners_close(struct http_server *server);
