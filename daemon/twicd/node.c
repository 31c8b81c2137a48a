#include "twicd/node.h"

#include <errno.h>
#include <signal.h>
#include <systemd/sd-daemon.h>

#include "admin/service.h"
#include "base/listen_url.h"
#include "base/log.h"
#include "http/tls.h"
#include "rpc/service.h"

struct node {
    const struct config *config;
    uv_loop_t loop;
    uv_signal_t signals[3];
    uv_timer_t watchdog;
    bool stopping;

    struct store_options store_options;
    struct store *store;
    struct tls_identity *identity;
    struct challenges *challenges;
    struct counters counters;
    struct reader_service *readers;
    struct admin_service *admin;
    struct http_server *reader_server, *admin_server;
};

static bool any_https(char *const *urls)
{
    for (; *urls != NULL; urls++) {
        if (g_ascii_strncasecmp(*urls, "https:", sizeof "https:" - 1) == 0)
            return true;
    }
    return false;
}

static bool any_in_clear(char *const *urls)
{
    struct listen_url url;
    struct verdict why;

    for (; *urls != NULL; urls++) {
        if (listen_url_parse(*urls, &url, &why) && !url.tls && !url.loopback)
            return true;
    }
    return false;
}

static bool uses_tls(const struct config *config)
{
    return any_https(config->readers_listen) || any_https(config->admin_listen);
}

bool node_check(const struct config *config, struct verdict *why)
{
    if (config->tls_self_signed)
        return true;
    struct tls_identity *identity = tls_identity_load(config->tls_certificate, config->tls_key, why);
    bool ok = identity != NULL;

    tls_identity_free(identity);
    return ok;
}

static bool make_folder(const char *path, int mode, struct verdict *why)
{
    return g_mkdir_with_parents(path, mode) == 0
        || refuse(why, REASON_UNAVAILABLE, "Cannot create %s: %s.", path, g_strerror(errno));
}

static bool load_identity(struct node *node, struct verdict *why)
{
    const struct config *config = node->config;

    if (!uses_tls(config))
        return true;
    if (config->tls_self_signed && !tls_make_self_signed(config->tls_certificate, config->tls_key, why))
        return false;
    node->identity = tls_identity_load(config->tls_certificate, config->tls_key, why);
    return node->identity != NULL;
}

static bool open_store(struct node *node, struct verdict *why)
{
    const struct config *config = node->config;

    node->store_options = (struct store_options){
        .conninfo = config->database,
        .state_dir = config->state_dir,
        .master_key_file = config->master_key_file,
        .max_offline = config->max_offline,
        .keep_months = config->log_keep_months,
        .rules = {.time_zone = config->time_zone,
                  .accepted = config->cards_accept,
                  .trust = {.allow_sha1 = config->cards_allow_sha1,
                            .allow_rsa_1024 = config->cards_allow_rsa_1024,
                            .require_crl = config->cards_require_crl},
                  .warn_when_stale = config->lists_warn_when_stale,
                  .lockout = {config->lockout_failures, config->lockout_duration}},
    };
    node->store = store_open(&node->store_options, why);
    return node->store != NULL;
}

static void start_services(struct node *node)
{
    const struct config *config = node->config;

    node->challenges = challenges_new();
    node->readers =
        reader_service_new(&node->loop,
                           &(struct reader_options){.store = node->store,
                                                    .challenges = node->challenges,
                                                    .counters = &node->counters,
                                                    .max_rate = config->readers_max_rate,
                                                    .max_connections = config->readers_max_connections,
                                                    .silent_after = config->readers_silent_after});
    node->admin =
        admin_service_new(&node->loop,
                          &(struct admin_options){.store = node->store,
                                                  .challenges = node->challenges,
                                                  .counters = &node->counters,
                                                  .identity = node->identity,
                                                  .console_url = config->admin_listen[0],
                                                  .socket = config->admin_socket,
                                                  .readers_in_clear = any_in_clear(config->readers_listen),
                                                  .silent_after = config->readers_silent_after});
    node->reader_server =
        http_server_new(&node->loop, reader_service_http(node->readers), node->identity, true);
    node->admin_server = http_server_new(&node->loop, admin_service_http(node->admin), node->identity, false);
}

static bool listen_on(struct http_server *server, char *const *urls, const char *whom, struct verdict *why)
{
    for (; *urls != NULL; urls++) {
        if (!http_server_listen(server, *urls, why))
            return false;
        log_info("serving %s on %s", whom, *urls);
    }
    return true;
}

static bool listen_everywhere(struct node *node, struct verdict *why)
{
    const struct config *config = node->config;
    g_autofree char *socket_folder = g_path_get_dirname(config->admin_socket);

    return make_folder(socket_folder, 0750, why)
        && http_server_listen_unix(node->admin_server, config->admin_socket, why)
        && listen_on(node->admin_server, config->admin_listen, "the console", why)
        && listen_on(node->reader_server, config->readers_listen, "readers", why);
}

static void stop(struct node *node)
{
    if (node->stopping)
        return;
    node->stopping = true;
    sd_notify(0, "STOPPING=1");
    store_begin_closing(node->store);
    http_server_close(node->reader_server);
    http_server_close(node->admin_server);
    reader_service_close(node->readers);
    admin_service_close(node->admin);
}

static void reload_identity(struct node *node)
{
    struct verdict why;

    if (node->identity == NULL)
        log_info("no listener uses TLS, so there is nothing to load again");
    else if (tls_identity_reload(node->identity, &why))
        log_info("loaded the TLS certificate again");
    else
        log_error("the old TLS certificate stays in use. %s", why.message);
}

static void on_signal(uv_signal_t *handle, int number)
{
    if (number == SIGHUP)
        reload_identity(handle->data);
    else
        stop(handle->data);
}

static void feed_watchdog(uv_timer_t *timer)
{
    (void)timer;
    sd_notify(0, "WATCHDOG=1");
}

/* None of these keeps the loop alive, so it ends when the services have drained. */
static void watch(struct node *node)
{
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    uint64_t watchdog_us;

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        uv_signal_init(&node->loop, &node->signals[i]);
        node->signals[i].data = node;
        uv_signal_start(&node->signals[i], on_signal, numbers[i]);
        uv_unref((uv_handle_t *)&node->signals[i]);
    }
    uv_timer_init(&node->loop, &node->watchdog);
    uv_unref((uv_handle_t *)&node->watchdog);
    if (sd_watchdog_enabled(0, &watchdog_us) > 0)
        uv_timer_start(&node->watchdog, feed_watchdog, 0, MAX(watchdog_us / 3000, 1));
}

static void unwatch(struct node *node)
{
    for (size_t i = 0; i < G_N_ELEMENTS(node->signals); i++)
        uv_close((uv_handle_t *)&node->signals[i], NULL);
    uv_close((uv_handle_t *)&node->watchdog, NULL);
    uv_run(&node->loop, UV_RUN_DEFAULT);
}

static bool serve(struct node *node, struct verdict *why)
{
    uv_loop_init(&node->loop);
    watch(node);
    start_services(node);
    bool ok = listen_everywhere(node, why);

    if (ok) {
        log_info("ready");
        sd_notify(0, "READY=1");
    } else {
        stop(node);
    }
    uv_run(&node->loop, UV_RUN_DEFAULT);
    reader_service_free(node->readers);
    admin_service_free(node->admin);
    challenges_free(node->challenges);
    g_clear_pointer(&node->store, store_close); /* while a second SIGTERM is still caught */
    unwatch(node);
    uv_loop_close(&node->loop);
    return ok;
}

bool node_run(const struct config *config, struct verdict *why)
{
    g_autofree struct node *node = g_new0(struct node, 1);

    node->config = config;
    bool ok = make_folder(config->state_dir, 0700, why) && load_identity(node, why) && open_store(node, why)
        && serve(node, why);
    tls_identity_free(node->identity);
    return ok;
}
