#include "twicgate/booth/server.h"

#include <pthread.h>
#include <string.h>

#include "base/embedded.h"
#include "card/picture.h"
#include "card/scan.h"
#include "http/server.h"

#define MAX_CONNECTIONS 32

extern const struct embedded_file booth_files[];

struct booth_server {
    struct http_service service;
    struct http_server *http;
    uv_loop_t loop;
    uv_async_t closing;
    pthread_t thread;
};

static void reply(struct http_request *request, unsigned status, const char *type, struct span body)
{
    http_add_header(request, "Content-Security-Policy",
                    "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'");
    http_add_header(request, "Cross-Origin-Resource-Policy", "same-origin");
    http_add_header(request, "X-Content-Type-Options", "nosniff");
    http_add_header(request, "Cache-Control", "no-store");
    http_reply(request, status, type, body);
}

static void reply_text(struct http_request *request, unsigned status, const char *text)
{
    reply(request, status, "text/plain; charset=utf-8", span_of_string(text));
}

/* A name that merely resolves to loopback may be another site's (DNS rebinding). */
static bool is_loopback_name(const char *host)
{
    return host != NULL
        && g_regex_match_simple("^(localhost|127(\\.[0-9]{1,3}){3}|\\[::1\\])(:[0-9]+)?$", host,
                                G_REGEX_DOLLAR_ENDONLY, 0);
}

/* A browser names the page that a POST comes from, and no page can change that. */
static bool is_from_own_page(const struct http_request *request)
{
    g_autofree char *own = g_strconcat("http://", http_header(request, "Host"), NULL);

    return g_strcmp0(http_header(request, "Origin"), own) == 0;
}

static bool is_post(const struct http_request *request)
{
    return strcmp(http_method(request), "POST") == 0;
}

static void admit(void *context, struct http_request *request)
{
    (void)context;
    if (!is_loopback_name(http_header(request, "Host")) || (is_post(request) && !is_from_own_page(request)))
        reply_text(request, 403, "Only the booth's own page may do this.");
    else
        http_accept(request, is_post(request) ? SCAN_MAX_BYTES : 0, NULL);
}

static void handle_post(struct booth *booth, struct http_request *request)
{
    static const char *const buttons[] = {
        [MATCH_NOT_TRIED] = "/cancel", [MATCH_FAILED] = "/no-match", [MATCH_PASSED] = "/match"};
    const char *path = http_path(request);
    struct span body = http_body(request);
    struct verdict why;
    bool done = strcmp(path, "/scan") == 0 ? booth_scan(booth, body, &why)
                                           : refuse(&why, REASON_MALFORMED, "There is no such button.");

    for (enum match match = 0; match < G_N_ELEMENTS(buttons); match++) {
        if (strcmp(path, buttons[match]) == 0)
            done = booth_press(booth, body.len > 0 ? (const char *)body.data : "", match, &why);
    }
    reply_text(request, done ? 200 : 409, done ? "" : why.message);
}

static void handle_get(struct booth *booth, struct http_request *request)
{
    const char *path = http_path(request), *type;
    const struct embedded_file *file = embedded_page(booth_files, path, &type);
    g_auto(blob_t) picture = {0};

    if (strcmp(path, "/state") == 0) {
        json_auto_t *state = booth_json(booth);
        g_autofree char *text = json_line(state);

        reply(request, 200, "application/json", span_of_string(text));
    } else if (g_str_has_prefix(path, "/picture/")
               && booth_picture(booth, path + strlen("/picture/"), &picture)) {
        reply(request, 200, PICTURE_TYPE, blob_span(picture));
    } else if (file != NULL) {
        reply(request, 200, type, span_of(file->data, file->len));
    } else {
        reply_text(request, 404, "Not found.");
    }
}

static void handle(void *context, struct http_request *request)
{
    if (is_post(request))
        handle_post(context, request);
    else
        handle_get(context, request);
}

static void close_handles(uv_async_t *closing)
{
    struct booth_server *server = closing->data;

    http_server_close(server->http);
    uv_close((uv_handle_t *)closing, NULL);
}

static void *serve(void *pointer)
{
    struct booth_server *server = pointer;

    uv_run(&server->loop, UV_RUN_DEFAULT);
    return NULL;
}

struct booth_server *booth_server_open(struct booth *booth, const char *url, struct verdict *why)
{
    struct booth_server *server = g_new0(struct booth_server, 1);

    if (uv_loop_init(&server->loop) != 0
        || uv_async_init(&server->loop, &server->closing, close_handles) != 0)
        g_error("libuv cannot start");
    server->closing.data = server;
    server->service = (struct http_service){
        .admit = admit, .handle = handle, .context = booth, .max_connections = MAX_CONNECTIONS};
    server->http = http_server_new(&server->loop, &server->service, NULL, false);

    bool listening = http_server_listen(server->http, url, why);

    if (pthread_create(&server->thread, NULL, serve, server) != 0)
        g_error("a thread cannot start");
    if (listening)
        booth_set_served(booth);
    else
        g_clear_pointer(&server, booth_server_close);
    return server;
}

void booth_server_close(struct booth_server *server)
{
    if (server == NULL)
        return;
    uv_async_send(&server->closing);
    pthread_join(server->thread, NULL);
    uv_loop_close(&server->loop);
    g_free(server);
}
