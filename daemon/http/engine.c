/* Runs libmicrohttpd on the event loop. */
#include "http/internal.h"

static void engine_run(struct engine *engine)
{
    MHD_UNSIGNED_LONG_LONG wait_ms;

    uv_idle_stop(&engine->unfinished);
    MHD_run(engine->daemon);
    /* Each run does one read or write for a connection, and no event will come for the rest. */
    if (MHD_get_timeout(engine->daemon, &wait_ms) == MHD_YES && wait_ms == 0)
        engine_wake(engine);
}

static void on_ready(uv_poll_t *handle, int status G_GNUC_UNUSED, int events G_GNUC_UNUSED)
{
    engine_run(handle->data);
}

static void on_unfinished(uv_idle_t *handle)
{
    engine_run(handle->data);
}

void engine_wake(struct engine *engine)
{
    uv_idle_start(&engine->unfinished, on_unfinished);
}

bool engine_attach(struct engine *engine, struct MHD_Daemon *daemon, struct verdict *why)
{
    struct http_server *server = engine->server;
    int epoll_fd = MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    int error = uv_poll_init(server->loop, &engine->ready, epoll_fd);
    if (error != 0) {
        MHD_stop_daemon(daemon);
        return refuse(why, REASON_UNAVAILABLE, "Cannot watch for connections: %s.", uv_strerror(error));
    }
    engine->daemon = daemon;
    uv_idle_init(server->loop, &engine->unfinished);
    engine->ready.data = engine->unfinished.data = engine;
    uv_poll_start(&engine->ready, UV_READABLE, on_ready);
    return true;
}
