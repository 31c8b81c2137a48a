#include <string.h>

#include "base/log.h"
#include "rpc/capture_queue.h"
#include "rpc/internal.h"
#include "rpc/key_queue.h"
#include "rpc/list_files.h"
#include "rpc/offline_files.h"
#include "rpc/xml/filter.h"

#define TICK_MS 500
#define CALLS_IN_FLIGHT_MAX 256 /* of one reader, which bounds the memory that it can hold */
#define COMPLAIN_EVERY_MS 60000
#define CHECK_THREADS_MAX 16
#define BUFFER_BYTES (8 * KIB)

static bool is_due(const struct reader_service *service, int64_t *last_ms)
{
    int64_t now_ms = (int64_t)uv_now(service->loop);

    if (*last_ms != 0 && now_ms - *last_ms < COMPLAIN_EVERY_MS)
        return false;
    *last_ms = now_ms;
    return true;
}

static void refuse_stranger(struct reader_service *service, struct http_request *request)
{
    struct network peer;
    char address[NETWORK_TEXT_SIZE];

    service->options.counters->strangers++;
    if (store_is_displaced(service->options.store, service->site)) {
        service->missed_reader = true;
        reply_text(request, 503,
                   "unavailable: This node's database lacks its site. Restore it from a backup.\n");
        return;
    }
    if (is_due(service, &service->stranger_logged_ms) && network_of_peer(http_peer(request), &peer)) {
        network_format(&peer, address);
        log_info("turned away %.*s, which is no known reader or has a wrong token",
                 (int)strcspn(address, "/"), address);
    }
    http_add_header(request, "WWW-Authenticate", "Basic realm=\"twicd\"");
    reply_text(request, 401, "Unauthorized\n");
}

static void refuse_flood(struct reader_service *service, struct http_request *request, struct caller *caller)
{
    static const char message[] = "This reader is calling too often. Wait a second and try again.";
    struct verdict why;

    service->options.counters->over_rate++;
    refuse(&why, REASON_UNAVAILABLE, message);
    if (is_due(service, &caller->complained_ms))
        store_record(service->options.store,
                     &(struct event){.kind = "alert",
                                     .reason = reason_word(why.reason),
                                     .reader = caller->name,
                                     .message = message},
                     NULL);
    http_add_header(request, "Retry-After", "1");
    reply_refusal(request, 429, &why);
}

static struct caller *caller_of(struct reader_service *service, const struct reader *reader)
{
    struct caller *caller = g_hash_table_lookup(service->callers, reader->name);

    if (caller == NULL) {
        caller = g_new0(struct caller, 1);
        g_strlcpy(caller->name, reader->name, sizeof caller->name);
        g_hash_table_insert(service->callers, caller->name, caller);
    }
    return caller;
}

/* A bucket that holds one second's calls. */
static bool take_allowance(struct reader_service *service, struct caller *caller)
{
    double rate = service->options.max_rate;
    int64_t now_ms = (int64_t)uv_now(service->loop);

    caller->allowance = MIN(rate, caller->allowance + rate * (double)(now_ms - caller->allowance_ms) / 1000);
    caller->allowance_ms = now_ms;
    if (caller->in_flight >= CALLS_IN_FLIGHT_MAX || (rate > 0 && caller->allowance < 1))
        return false;
    caller->allowance--;
    return true;
}

/* A node that was started on an empty database may be meant for a new site, until a reader shows otherwise.
 */
static bool lacks_its_site(struct reader_service *service)
{
    const struct store *store = service->options.store;

    return store_is_displaced(store, service_site(service))
        && (service->missed_reader || store_foreign(store) != NULL);
}

static void reply_health(struct reader_service *service, struct http_request *request)
{
    struct store *store = service->options.store;
    struct verdict why;
    bool healthy = !service->closing && journal_error(store_journal(store)) == 0
        && store_check_current(store, &why) && !lacks_its_site(service);

    reply_text(request, healthy ? 200 : 503, healthy ? "ok\n" : "unavailable\n");
}

static bool is_call(const struct http_request *request)
{
    return strcmp(http_path(request), "/RPC2") == 0;
}

/* True if it has replied. */
static bool refuse_target(struct http_request *request)
{
    const char *method = http_method(request);
    bool call = is_call(request);

    if (!call && !download_exists(http_path(request))) {
        reply_text(request, 404, "Not found. XML-RPC calls go to POST /RPC2.\n");
        return true;
    }
    if (call ? strcmp(method, "POST") == 0 : strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0)
        return false;
    http_add_header(request, "Allow", call ? "POST" : "GET, HEAD");
    reply_text(request, 405, "Method not allowed\n");
    return true;
}

static void admit(void *context, struct http_request *request)
{
    struct reader_service *service = context;

    if (strcmp(http_path(request), "/healthz") == 0) {
        reply_health(service, request);
        return;
    }
    const struct reader *reader = reader_identify(service_site(service), request);
    struct caller *caller = reader != NULL ? caller_of(service, reader) : NULL;

    if (caller == NULL) {
        refuse_stranger(service, request);
    } else if (!take_allowance(service, caller)) {
        refuse_flood(service, request, caller);
    } else if (!refuse_target(request)) {
        if (caller->in_flight++ == 0)
            caller->revision = service->site->revision;
        service->in_flight++;
        http_accept(request, is_call(request) ? CALL_MAX_BYTES : 0, caller);
    }
}

static void handle(void *context, struct http_request *request)
{
    struct reader_service *service = context;
    struct caller *caller = http_data(request);
    const struct site *site = service_site(service);
    /* A slow body must not outlive a change to its reader. */
    bool unchanged = caller->revision == site->revision;
    const struct reader *reader =
        unchanged ? perimeter_reader(site->perimeter, caller->name) : reader_identify(site, request);

    if (reader == NULL || strcmp(reader->name, caller->name) != 0)
        refuse_stranger(service, request);
    else if (is_call(request))
        rpc_handle(service, request, caller, reader);
    else
        download_handle(service, request, caller, reader);
}

static void settle(void *context)
{
    key_queue_settle(((struct reader_service *)context)->keys);
}

static void close_if_idle(struct reader_service *service)
{
    if (!service->closing || service->in_flight > 0 || service->checks == NULL)
        return;
    g_clear_pointer(&service->checks, thread_pool_close);
    g_clear_pointer(&service->queries, thread_pool_close);
    capture_queue_close(service->captures);
    uv_close((uv_handle_t *)&service->tick, NULL);
}

static void finish(void *context, struct http_request *request)
{
    struct reader_service *service = context;

    ((struct caller *)http_data(request))->in_flight--;
    service->in_flight--;
    close_if_idle(service);
}

static void admit_unless_closed(void *context, struct http_request *request)
{
    if (((struct reader_service *)context)->checks != NULL)
        admit(context, request);
    else
        reply_text(request, 503, "unavailable: This node is shutting down.\n");
}

static void tick(uv_timer_t *timer)
{
    struct reader_service *service = timer->data;
    struct store *store = service->options.store;

    /* Here, and by the loop's own snapshot, so that no decision sees a match in neither place. */
    tally_settle(store_tally(store), service_site(service)->failed_matches);
    list_files_sweep(service->list_files, service->site);
    /* Health must come back with the disk's space, even if no reader calls a node that is reported sick. */
    if (journal_error(store_journal(store)) != 0)
        store_record(
            store,
            &(struct event){.kind = "node", .message = "The journal could not be written for a while."},
            NULL);
}

struct reader_service *reader_service_new(uv_loop_t *loop, const struct reader_options *options)
{
    struct reader_service *service = g_new0(struct reader_service, 1);

    service->options = *options;
    service->loop = loop;
    service->http = (struct http_service){.admit = admit_unless_closed,
                                          .handle = handle,
                                          .settle = settle,
                                          .finish = finish,
                                          .context = service,
                                          .max_connections = options->max_connections,
                                          .buffer_bytes = BUFFER_BYTES};
    service->callers = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    service->checks = thread_pool_new(loop, "checks", CLAMP(g_get_num_processors(), 2, CHECK_THREADS_MAX), 0);
    service->queries = thread_pool_new(loop, "queries", 3, 0);
    service->list_files = list_files_new(options->store, service->queries);
    service->offline_files = offline_files_new(options->store, service->queries);
    service->keys = key_queue_new(options->store, options->counters);
    service->captures = capture_queue_new(loop, options->store);
    uv_timer_init(loop, &service->tick);
    service->tick.data = service;
    uv_timer_start(&service->tick, tick, TICK_MS, TICK_MS);
    return service;
}

const struct http_service *reader_service_http(const struct reader_service *service)
{
    return &service->http;
}

void reader_service_close(struct reader_service *service)
{
    service->closing = true;
    close_if_idle(service);
}

void reader_service_free(struct reader_service *service)
{
    key_queue_free(service->keys);
    list_files_free(service->list_files);
    offline_files_free(service->offline_files);
    g_hash_table_unref(service->callers);
    shared_unref(service->site);
    g_free(service);
}
