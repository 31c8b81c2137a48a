/* Starts and stops libmicrohttpd, and joins it to the other files here. */
#include "http/internal.h"

#include <errno.h>
#include <gnutls/abstract.h>
#include <limits.h>
#include <sys/resource.h>

#include "base/log.h"
#include "http/thread_pool.h"

#define DEFAULT_PATIENCE_MS 15000
#define DEFAULT_MAX_CONNECTIONS 1024
#define SWEEPS_PER_PATIENCE 15
#define CLOSING_SWEEP_MS 10
#define DEFAULT_BUFFER_BYTES (16 * KIB)
#define WIPER_NICENESS 10
#define MOST_LENIENT (-3)

/* Version 1 has the same soname, so a program built on Debian 12 meets it once the system is upgraded. */
#if MHD_VERSION < 0x01000000
#define MHD_USE_NO_THREAD_SAFETY (1U << 19)
#define MHD_OPTION_CLIENT_DISCIPLINE_LVL ((enum MHD_OPTION)38)
#endif

/* Promised to the servers of this process. */
static rlim_t descriptors_claimed;

/* Connections may take three quarters of the descriptors that are left, so that a flood cannot starve the
 * journal, the database or the next server. */
static unsigned claim_descriptors(unsigned wanted)
{
    struct rlimit files = {0};

    getrlimit(RLIMIT_NOFILE, &files);
    struct rlimit raised = {files.rlim_max, files.rlim_max};
    if (setrlimit(RLIMIT_NOFILE, &raised) == 0)
        files = raised;

    rlim_t left = files.rlim_cur - MIN(files.rlim_cur, descriptors_claimed);
    unsigned granted = (unsigned)CLAMP(left / 4 * 3, 1, wanted);
    if (granted < wanted)
        log_warning("The limit of %llu open files allows %u connections, not %u. Raise it (LimitNOFILE).",
                    (unsigned long long)files.rlim_cur, granted, wanted);
    descriptors_claimed += granted;
    return granted;
}

static void on_connection_change(void *argument, struct MHD_Connection *mhd, void **slot,
                                 enum MHD_ConnectionNotificationCode change)
{
    struct http_server *server = argument;

    if (change != MHD_CONNECTION_NOTIFY_STARTED) {
        connection_on_close(*slot);
        return;
    }
    struct connection *connection = g_steal_pointer(&server->arriving);

    *slot = connection;
    connection->mhd = mhd;
    if (connection->engine == &server->tls)
        handshake_prepare(connection);
}

/* libmicrohttpd wants a source of certificates, but each session is given its own: tls_session_start. */
static int no_certificate(gnutls_session_t session G_GNUC_UNUSED, const gnutls_datum_t *issuers G_GNUC_UNUSED,
                          int issuer_count G_GNUC_UNUSED, const gnutls_pk_algorithm_t *kinds G_GNUC_UNUSED,
                          int kind_count G_GNUC_UNUSED, gnutls_pcert_st **chain G_GNUC_UNUSED,
                          unsigned *chain_len G_GNUC_UNUSED, gnutls_privkey_t *key G_GNUC_UNUSED)
{
    return -1;
}

static struct MHD_Daemon *start_daemon(struct http_server *server, bool tls)
{
    gnutls_certificate_retrieve_function2 *certificates = no_certificate;
    bool version_1 = !g_str_has_prefix(MHD_get_version(), "0.");
    unsigned flags = MHD_USE_EPOLL | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)on_connection_change, server},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)request_on_line, NULL},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)request_on_end, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)server->service.buffer_bytes, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, INT_MAX, NULL}, /* connection_open keeps the limit */
        /* Version 1 would refuse a request with no Host, which small readers send. */
        {version_1 ? MHD_OPTION_CLIENT_DISCIPLINE_LVL : MHD_OPTION_END, MOST_LENIENT, NULL},
        {MHD_OPTION_END, 0, NULL},
    };

    /* It would also put off adopting a connection until its next run, which connection_open cannot wait for.
     */
    if (version_1)
        flags |= MHD_USE_NO_THREAD_SAFETY;
    if (!tls)
        return MHD_start_daemon(flags, 0, NULL, NULL, request_on_data, NULL, MHD_OPTION_ARRAY, options,
                                MHD_OPTION_END);
    return MHD_start_daemon(flags | MHD_USE_TLS, 0, NULL, NULL, request_on_data, NULL, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_HTTPS_PRIORITIES, TLS_PRIORITIES,
                            MHD_OPTION_HTTPS_CERT_CALLBACK, certificates, MHD_OPTION_END);
}

/* Harmless to repeat. */
static bool engine_start(struct engine *engine, struct verdict *why)
{
    if (engine->daemon != NULL)
        return true;
    struct MHD_Daemon *daemon = start_daemon(engine->server, engine == &engine->server->tls);
    if (daemon == NULL)
        return refuse(why, REASON_UNAVAILABLE, "Cannot start libmicrohttpd: %s.", g_strerror(errno));
    return engine_attach(engine, daemon, why);
}

bool http_server_listen(struct http_server *server, const char *url, struct verdict *why)
{
    struct listen_url where;

    if (!listen_url_parse(url, &where, why))
        return false;
    if (where.tls && server->identity == NULL)
        return refuse(why, REASON_UNAVAILABLE, "Cannot listen on %s: there is no TLS certificate.", url);
    struct engine *engine = where.tls ? &server->tls : &server->plain;
    return engine_start(engine, why) && listener_open_tcp(engine, url, &where, why);
}

bool http_server_listen_unix(struct http_server *server, const char *path, struct verdict *why)
{
    return engine_start(&server->plain, why) && listener_open_unix(&server->plain, path, why);
}

static void on_handle_closed(uv_handle_t *handle)
{
    struct http_server *server = handle->data;

    if (--server->handles == 0)
        g_free(server);
}

static void close_handle(struct http_server *server, void *handle)
{
    uv_handle_set_data(handle, server);
    server->handles++;
    uv_close(handle, on_handle_closed);
}

static void engine_stop(struct engine *engine)
{
    if (engine->daemon == NULL)
        return;
    close_handle(engine->server, &engine->ready);
    close_handle(engine->server, &engine->unfinished);
    MHD_stop_daemon(engine->daemon);
}

/* Only with no connection left: libmicrohttpd aborts if it is stopped with one suspended. */
static void stop(struct http_server *server)
{
    engine_stop(&server->plain);
    engine_stop(&server->tls);
    thread_pool_close(server->wiper);
    descriptors_claimed -= server->service.max_connections;
    close_handle(server, &server->sweeper);
}

static void on_sweep(uv_timer_t *timer)
{
    struct http_server *server = timer->data;

    connections_expire(server);
    listeners_resume(server);
    if (server->closing && connections_count(server) == 0)
        stop(server);
}

struct http_server *http_server_new(uv_loop_t *loop, const struct http_service *service,
                                    struct tls_identity *identity, bool ask_client_certificate)
{
    struct http_server *server = g_new(struct http_server, 1);

    *server = (struct http_server){
        .loop = loop,
        .service = *service,
        .identity = identity,
        .ask_client_certificate = ask_client_certificate,
        .plain.server = server,
        .tls.server = server,
        .wiper = thread_pool_new(loop, "http-wiper", 1, WIPER_NICENESS),
    };
    server->service.max_connections =
        claim_descriptors(service->max_connections != 0 ? service->max_connections : DEFAULT_MAX_CONNECTIONS);
    if (service->patience_ms == 0)
        server->service.patience_ms = DEFAULT_PATIENCE_MS;
    if (service->buffer_bytes == 0)
        server->service.buffer_bytes = DEFAULT_BUFFER_BYTES;

    uint64_t interval = MAX(server->service.patience_ms / SWEEPS_PER_PATIENCE, 1);
    uv_timer_init(loop, &server->sweeper);
    server->sweeper.data = server;
    uv_timer_start(&server->sweeper, on_sweep, interval, interval);
    return server;
}

void http_server_close(struct http_server *server)
{
    if (server == NULL)
        return;
    server->closing = true;
    listeners_close(server);
    connections_hurry(server);
    uv_timer_start(&server->sweeper, on_sweep, 0, CLOSING_SWEEP_MS);
}
