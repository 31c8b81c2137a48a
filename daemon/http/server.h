/* HTTP listeners on the event loop: libmicrohttpd, with TLS, limits and deadlines. Loop thread only, except
 * where noted. */
#pragma once

#include <sys/socket.h>
#include <uv.h>

#include "base/reason.h"
#include "base/span.h"

struct http_server;
struct http_request;
struct tls_identity;

struct http_service {
    /* The headers have arrived. Calls either http_accept or http_reply, so that a stranger's body is never
     * stored. */
    void (*admit)(void *context, struct http_request *request);
    /* The body is complete. If it returns without http_reply, the request is suspended, and stays valid until
     * http_reply is called from the loop, whatever its peer does. */
    void (*handle)(void *context, struct http_request *request);
    /* Replies to every request that `handle` has put off with http_defer. NULL if it never does. */
    void (*settle)(void *context);
    /* The last word on every request that was accepted, whether or not it reached `handle`. May be NULL. */
    void (*finish)(void *context, struct http_request *request);
    /* Replies to a body over the limit (413). NULL for a line of plain text. */
    void (*too_large)(void *context, struct http_request *request, size_t limit);
    void *context;
    unsigned max_connections; /* past it, the longest idle stranger makes room */
    unsigned patience_ms;     /* for a handshake or headers, and the base of the other deadlines. 0: 15 s */
    size_t buffer_bytes;      /* limits a request's headers, and is cleared after each. 0: 16 KiB */
};

struct http_server *http_server_new(uv_loop_t *loop, const struct http_service *service,
                                    struct tls_identity *identity, bool ask_client_certificate);
/* http://ADDRESS:PORT or https://ADDRESS:PORT. */
bool http_server_listen(struct http_server *server, const char *url, struct verdict *why);
/* Mode 0660. Replaces a socket that nobody listens on, and removes its own at the end. */
bool http_server_listen_unix(struct http_server *server, const char *path, struct verdict *why);
/* Stops accepting, lets requests under way finish, closes every handle and frees the server. */
void http_server_close(struct http_server *server);

/* `data` is the service's own, for http_data. A body must arrive by a deadline that grows with its limit. */
void http_accept(struct http_request *request, size_t body_limit, void *data);
void *http_data(const struct http_request *request);

/* `size` bytes, the same each time, that last as long as the connection. Zeroed at first, and wiped at the
 * end. */
void *http_memo(struct http_request *request, size_t size);

/* These may also be read from another thread while the request is suspended. */
const char *http_method(const struct http_request *request);
const char *http_path(const struct http_request *request); /* percent-decoded, without the query */
const char *http_header(const struct http_request *request, const char *name);
/* Name, value, name, ... A name with no "=" has the empty value. The caller frees the array. */
GPtrArray *http_query(const struct http_request *request);
const char *http_cookie(const struct http_request *request, const char *name);
struct span http_body(const struct http_request *request); /* followed by a NUL; wiped afterward */
const struct sockaddr *http_peer(const struct http_request *request);
/* False unless the peer is on the Unix socket. */
bool http_peer_user(const struct http_request *request, uid_t *uid);
/* The SHA-256 of the certificate whose key the peer proved it holds, or NULL. */
const uint8_t *http_peer_certificate(const struct http_request *request);

/* From `handle`, in place of a reply: `settle` gives that in the loop's next turn, when it would leave
 * anyway. */
void http_defer(struct http_request *request);

/* Before http_reply. Copies both strings. */
void http_add_header(struct http_request *request, const char *name, const char *value);
/* Copies `body`, and wipes the copy once it is sent. `content_type` may be NULL. */
void http_reply(struct http_request *request, unsigned status, const char *content_type, struct span body);
/* For large bodies: takes a reference, not a copy. */
void http_reply_bytes(struct http_request *request, unsigned status, const char *content_type, GBytes *body);
