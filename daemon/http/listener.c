/* Listening sockets. They are ours rather than libmicrohttpd's, which stops accepting when it is full. */
#include "http/internal.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define ACCEPTS_PER_TURN 16 /* then the open connections have their turn */
#define SOCKET_MODE 0660

struct listener {
    uv_poll_t ready;
    struct engine *engine;
    int fd;
    char *path;       /* of a Unix socket */
    struct stat made; /* that file, to tell it from a successor's */
};

/* An IPv4 client of an IPv6 socket appears as ::ffff:a.b.c.d. */
static void unmap(union peer_address *peer)
{
    if (peer->any.sa_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&peer->v6.sin6_addr))
        return;
    struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = peer->v6.sin6_port};

    memcpy(&v4.sin_addr, &peer->v6.sin6_addr.s6_addr[12], sizeof v4.sin_addr);
    peer->v4 = v4;
}

static void on_connect(uv_poll_t *handle, int status G_GNUC_UNUSED, int events G_GNUC_UNUSED)
{
    struct listener *listener = handle->data;

    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        union peer_address peer = {.v6 = {0}};
        socklen_t size = sizeof peer;
        int fd = accept4(listener->fd, &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd < 0) {
            bool exhausted = errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM;

            /* The socket stays readable, so with nothing to give up, rest until the next sweep. */
            if (exhausted && !connections_make_room(listener->engine->server))
                uv_poll_stop(handle);
            return;
        }
        unmap(&peer);
        connection_open(listener->engine, fd, &peer);
    }
}

void listeners_resume(struct http_server *server)
{
    for (GSList *link = server->listeners; link != NULL; link = link->next) {
        struct listener *listener = link->data;

        if (!uv_is_active((uv_handle_t *)&listener->ready))
            uv_poll_start(&listener->ready, UV_READABLE, on_connect);
    }
}

static bool cannot_listen(const char *address, struct verdict *why)
{
    int error = errno;
    const char *advice = "";

    if (error == EADDRINUSE)
        advice = " Stop the program that has it, perhaps another twicd, or choose another.";
    else if (error == EADDRNOTAVAIL)
        advice = " Give an address that this computer has.";
    else if (error == EACCES && strstr(address, "://") != NULL)
        advice = " A port below 1024 needs CAP_NET_BIND_SERVICE: see \"On a host that others run\" in "
                 "operations.md.";
    else if (error == ENOENT)
        advice = " Create its folder first.";
    return refuse(why, REASON_UNAVAILABLE, "Cannot listen on %s: %s.%s", address, g_strerror(error), advice);
}

/* Takes `fd`, which is bound. */
static struct listener *add_listener(struct engine *engine, int fd, const char *address, struct verdict *why)
{
    struct listener *listener = g_new0(struct listener, 1);

    if (listen(fd, SOMAXCONN) != 0 || uv_poll_init(engine->server->loop, &listener->ready, fd) != 0) {
        cannot_listen(address, why);
        close(fd);
        g_free(listener);
        return NULL;
    }
    listener->ready.data = listener;
    listener->engine = engine;
    listener->fd = fd;
    engine->server->listeners = g_slist_prepend(engine->server->listeners, listener);
    listeners_resume(engine->server);
    return listener;
}

static bool set_option(int fd, int level, int option, int value)
{
    return setsockopt(fd, level, option, &value, sizeof value) == 0;
}

/* Accepted sockets inherit the options. */
static bool bind_tcp(int fd, const struct listen_url *url)
{
    return set_option(fd, SOL_SOCKET, SO_REUSEADDR, true) && set_option(fd, IPPROTO_TCP, TCP_NODELAY, true)
        && (url->address.ss_family != AF_INET6 || set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, false))
        && bind(fd, (const struct sockaddr *)&url->address, url->address_len) == 0;
}

bool listener_open_tcp(struct engine *engine, const char *url, const struct listen_url *where,
                       struct verdict *why)
{
    int fd = socket(where->address.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd >= 0 && bind_tcp(fd, where))
        return add_listener(engine, fd, url, why) != NULL;
    cannot_listen(url, why);
    if (fd >= 0)
        close(fd);
    return false;
}

static void remove_if_abandoned(const struct sockaddr_un *address)
{
    struct stat status;

    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return;
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 && errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(probe);
}

/* Nobody can connect before listen(), so there is no moment with the wrong mode. */
static bool bind_unix(int fd, const struct sockaddr_un *address, struct stat *made)
{
    remove_if_abandoned(address);
    return bind(fd, (const struct sockaddr *)address, sizeof *address) == 0
        && chmod(address->sun_path, SOCKET_MODE) == 0 && lstat(address->sun_path, made) == 0;
}

bool listener_open_unix(struct engine *engine, const char *path, struct verdict *why)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct stat made;

    if (g_strlcpy(address.sun_path, path, sizeof address.sun_path) >= sizeof address.sun_path)
        return refuse(
            why, REASON_MALFORMED,
            "Cannot listen on %s: a socket's path can have at most %zu bytes. Choose a shorter one.", path,
            sizeof address.sun_path - 1);

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || !bind_unix(fd, &address, &made)) {
        cannot_listen(path, why);
        if (fd >= 0)
            close(fd);
        return false;
    }
    struct listener *listener = add_listener(engine, fd, path, why);
    if (listener == NULL)
        return false;
    listener->path = g_strdup(path);
    listener->made = made;
    return true;
}

static void free_listener(uv_handle_t *handle)
{
    struct listener *listener = handle->data;

    g_free(listener->path);
    g_free(listener);
}

static void close_listener(void *argument)
{
    struct listener *listener = argument;
    struct stat now;

    if (listener->path != NULL && lstat(listener->path, &now) == 0 && now.st_dev == listener->made.st_dev
        && now.st_ino == listener->made.st_ino)
        unlink(listener->path);
    uv_close((uv_handle_t *)&listener->ready, free_listener);
    close(listener->fd);
}

void listeners_close(struct http_server *server)
{
    g_slist_free_full(g_steal_pointer(&server->listeners), close_listener);
}
