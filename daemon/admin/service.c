#include "admin/service.h"

#include <string.h>

#include "admin/accounts/cookie.h"
#include "admin/accounts/throttle.h"
#include "admin/identify.h"
#include "admin/monitor.h"
#include "console/console.h"
#include "http/thread_pool.h"

#define JSON_MAX_BYTES (8 * MIB)
#define LOGIN_MAX_BYTES (8 * KIB)
#define CONNECTIONS_MAX 512
#define FEED_FOLLOWERS_MAX 16

static const struct {
    const char *name;
    unsigned threads, most_calls;
    int niceness;
} lanes[LANE_COUNT] = {
    [LANE_MEMORY] = {"admin-memory", 2, 128, 2},
    [LANE_DATABASE] = {"admin-database", 4, 128, 2},
    [LANE_IMPORT] = {"admin-import", 2, 8, 10},
    [LANE_ARCHIVE] = {"admin-archive", 2, 32, 10},
    [LANE_DELIVERY] = {"admin-delivery", 2, 32, 2},
    [LANE_FEED] = {"admin-feed", FEED_FOLLOWERS_MAX, FEED_FOLLOWERS_MAX, 4},
    [LANE_LOGIN] = {"admin-login", 1, 2 * THROTTLE_BURST, 4},
    [LANE_PUBLIC] = {"admin-public", 1, 64, 2},
};

struct admin_service {
    struct admin_options options;
    struct http_service http;
    struct thread_pool *workers[LANE_COUNT];
    unsigned calls[LANE_COUNT];
    struct monitor *monitor;
    struct logins *logins;
    struct throttle *throttle;
    bool closing, closed;
};

#define POLICY "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
#define CONSOLE_POLICY                                                                                       \
    POLICY "script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'"
#define REPLY_POLICY POLICY "style-src 'unsafe-inline'; img-src data:" /* a report carries its own style */

static void add_guard_headers(struct http_request *request, const char *policy)
{
    http_add_header(request, "Content-Security-Policy", policy);
    http_add_header(request, "X-Content-Type-Options", "nosniff");
    http_add_header(request, "Referrer-Policy", "no-referrer");
    http_add_header(request, "Cache-Control", "no-store");
}

static void send_reply(void *pointer)
{
    struct call *call = pointer;

    add_guard_headers(call->request, REPLY_POLICY);
    if (call->set_cookie != NULL)
        http_add_header(call->request, "Set-Cookie", call->set_cookie);
    if (call->status == 401)
        http_add_header(call->request, "WWW-Authenticate", "Bearer realm=\"twicd\"");
    http_reply_bytes(call->request, call->status, call->raw_type, call->raw);
}

static bool serve_file(struct http_request *request)
{
    const char *type, *method = http_method(request);
    const struct embedded_file *file = console_file(http_path(request), &type);

    if (file == NULL || (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0))
        return false;
    add_guard_headers(request, CONSOLE_POLICY);
    http_reply(request, 200, type, span_of(file->data, file->len));
    return true;
}

static bool may_call(struct call *call)
{
    enum role needed = call->route != NULL ? call->route->role : ROLE_PERSON, held = call->principal.role;

    if (role_includes(held, needed))
        return true;
    if (held == ROLE_NONE)
        return call_refuse(call, 401, REASON_NO_GRANT, "Log in, or send a valid token.");
    if (needed == ROLE_LOCAL)
        return call_refuse(call, 403, REASON_NO_GRANT,
                           "This works only on the node itself, through its admin socket.");
    if (held >= ROLE_GUARD && needed <= ROLE_GUARD) /* name a role that a person would move up to */
        needed = role_includes(ROLE_REGISTRAR, needed) ? ROLE_REGISTRAR : ROLE_ADMIN;
    return call_refuse(call, 403, REASON_NO_GRANT, "This needs the role %s, and %s has the role %s.",
                       role_word(needed), call->principal.name, role_word(held));
}

static bool route_call(struct admin_service *service, struct call *call)
{
    bool path_exists;

    call->route =
        route_find(http_method(call->request), http_path(call->request), call->arguments, &path_exists);
    if (!identify(call) || !may_call(call))
        return false;
    if (call->route == NULL)
        return call_refuse(call, path_exists ? 405 : 404, REASON_MALFORMED, "The API has no %.10s %.100s.",
                           http_method(call->request), http_path(call->request));
    if (service->closing)
        return call_refuse(call, 503, REASON_UNAVAILABLE, "This node is shutting down.");
    if (call->route->lane == LANE_LOGIN && !login_admit_attempt(call))
        return false;
    return service->calls[call->route->lane] < lanes[call->route->lane].most_calls
        || call_refuse(call, 429, REASON_UNAVAILABLE,
                       "Too many requests of this kind are waiting. Try again in a moment.");
}

/* Only those who may change cards can make the daemon hold a large body. */
static size_t body_limit(const struct call *call)
{
    bool may_be_large =
        !role_includes(ROLE_VIEWER, call->route->role) && role_includes(call->principal.role, ROLE_DESK);

    return call->route->raw_limit > 0 ? call->route->raw_limit
        : may_be_large                ? JSON_MAX_BYTES
                                      : LOGIN_MAX_BYTES;
}

static void admit(void *context, struct http_request *request)
{
    struct admin_service *service = context;

    if (serve_file(request))
        return;
    struct call *call = call_new(service, &service->options, request);

    if (route_call(service, call)) {
        service->calls[call->route->lane]++;
        http_accept(request, body_limit(call), call);
        return;
    }
    call_write_refusal(call);
    send_reply(call);
    call_free(call);
}

static void run(void *call)
{
    call_run(call);
}

static void handle(void *context, struct http_request *request)
{
    struct admin_service *service = context;
    struct call *call = http_data(request);

    thread_pool_submit(service->workers[call->route->lane], run, send_reply, call);
}

static void too_large(void *context, struct http_request *request, size_t limit)
{
    struct call *call = http_data(request);
    g_autofree char *size = g_format_size_full(limit, G_FORMAT_SIZE_IEC_UNITS);

    (void)context;
    call_refuse(call, 413, REASON_MALFORMED, "This is larger than the limit of %s. Nothing was changed.",
                size);
    call_write_refusal(call);
    send_reply(call);
}

static void close_if_idle(struct admin_service *service)
{
    if (!service->closing || service->closed)
        return;
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        if (service->calls[lane] > 0)
            return;
    }
    service->closed = true;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        thread_pool_close(service->workers[lane]);
}

static void finish(void *context, struct http_request *request)
{
    struct admin_service *service = context;
    struct call *call = http_data(request);

    service->calls[call->route->lane]--;
    call_free(call);
    close_if_idle(service);
}

struct admin_service *admin_service_new(uv_loop_t *loop, const struct admin_options *options)
{
    struct admin_service *service = g_new0(struct admin_service, 1);

    json_object_seed(0); /* before any thread needs it */
    service->options = *options;
    service->http = (struct http_service){.admit = admit,
                                          .handle = handle,
                                          .finish = finish,
                                          .too_large = too_large,
                                          .context = service,
                                          .max_connections = CONNECTIONS_MAX};
    for (int lane = 0; lane < LANE_COUNT; lane++)
        service->workers[lane] =
            thread_pool_new(loop, lanes[lane].name, lanes[lane].threads, lanes[lane].niceness);
    service->logins = logins_new(store_options(service->options.store)->state_dir);
    service->throttle = throttle_new();
    service->monitor = monitor_start(&service->options, service->logins);
    return service;
}

const struct http_service *admin_service_http(const struct admin_service *service)
{
    return &service->http;
}

struct logins *admin_service_logins(const struct admin_service *service)
{
    return service->logins;
}

struct throttle *admin_service_throttle(const struct admin_service *service)
{
    return service->throttle;
}

void admin_service_close(struct admin_service *service)
{
    service->closing = true;
    close_if_idle(service);
}

void admin_service_free(struct admin_service *service)
{
    monitor_stop(service->monitor);
    logins_free(service->logins);
    throttle_free(service->throttle);
    g_free(service);
}
