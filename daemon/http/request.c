/* One request, from its first line to the service's last word on it. */
#include "http/internal.h"

#include <string.h>

#include "http/thread_pool.h"

#define SKIPPED_BODY_MAX (64 * KIB) /* read and dropped after a refusal, to keep the connection */
#define LARGE_BODY MIB              /* too large to wipe on the loop */
#define LENGTH_UNKNOWN SIZE_MAX
#define OWN_TIMEOUT_SECONDS (24U * 60 * 60)

void *request_on_line(void *unused G_GNUC_UNUSED, const char *uri, struct MHD_Connection *mhd)
{
    struct connection *connection = connection_of(mhd);

    connection->nul_in_url = uri != NULL && strstr(uri, "%00") != NULL;
    connection_enter(connection, PHASE_HEADERS, 0);
    return NULL;
}

struct framing {
    size_t length;
    bool has_length, chunked, unknown_coding, ambiguous, expects;
};

static enum MHD_Result note_framing(void *context, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *name,
                                    const char *value)
{
    struct framing *framing = context;

    if (g_ascii_strcasecmp(name, MHD_HTTP_HEADER_CONTENT_LENGTH) == 0) {
        size_t length = g_ascii_strtoull(value, NULL, 10);

        framing->ambiguous |= framing->chunked || (framing->has_length && length != framing->length);
        framing->has_length = true;
        framing->length = length;
    } else if (g_ascii_strcasecmp(name, MHD_HTTP_HEADER_TRANSFER_ENCODING) == 0) {
        framing->ambiguous |= framing->has_length;
        framing->unknown_coding |= framing->chunked || g_ascii_strcasecmp(value, "chunked") != 0;
        framing->chunked = true;
        framing->length = LENGTH_UNKNOWN;
    } else if (g_ascii_strcasecmp(name, MHD_HTTP_HEADER_EXPECT) == 0) {
        framing->expects = true;
    }
    return MHD_YES;
}

static void refuse_size(struct http_request *request)
{
    const struct http_service *service = &request->connection->server->service;

    if (service->too_large != NULL)
        service->too_large(service->context, request, request->body_limit);
    if (request->status == 0) {
        g_autofree char *sentence =
            g_strdup_printf("The request is larger than the limit of %zu bytes.", request->body_limit);

        request_reply_text(request, MHD_HTTP_CONTENT_TOO_LARGE, sentence);
    }
}

static void admit(struct http_request *request, const struct framing *framing)
{
    const struct http_service *service = &request->connection->server->service;

    if (framing->ambiguous)
        request_reply_text(request, MHD_HTTP_BAD_REQUEST,
                           "The request gives its length in two ways. Send only one.");
    else if (framing->unknown_coding)
        request_reply_text(request, MHD_HTTP_NOT_IMPLEMENTED,
                           "The only Transfer-Encoding understood is chunked.");
    else if (request->connection->nul_in_url)
        request_reply_text(request, MHD_HTTP_BAD_REQUEST, "The address contains a NUL character (%00).");
    else
        service->admit(service->context, request);

    if (request->status == 0 && !request->accepted)
        request_reply_text(request, MHD_HTTP_INTERNAL_SERVER_ERROR,
                           "The request was neither accepted nor refused.");
}

/* libmicrohttpd closes the connection after a reply that comes before the end of the body. */
static enum MHD_Result begin(struct http_request *request)
{
    struct framing framing = {0};

    MHD_get_connection_values(request->connection->mhd, MHD_HEADER_KIND, note_framing, &framing);
    admit(request, &framing);

    if (request->status != 0) {
        if (framing.length > SKIPPED_BODY_MAX || framing.expects || framing.ambiguous)
            return request_send_reply(request);
    } else if (framing.length != LENGTH_UNKNOWN && framing.length > request->body_limit) {
        refuse_size(request);
        return request_send_reply(request);
    }
    request->body_room = MIN(framing.length, request->body_limit);
    connection_enter(request->connection, PHASE_BODY, request->body_room);
    return MHD_YES;
}

static void wipe(void *body)
{
    blob_free(body);
    g_free(body);
}

static void drop_body(struct http_request *request)
{
    if (request->body.len > LARGE_BODY)
        thread_pool_submit(request->connection->server->wiper, wipe, NULL,
                           g_memdup2(&request->body, sizeof request->body));
    else
        blob_free(&request->body);
    request->body = (struct blob){0};
}

/* The room is taken once, so that nothing is copied as the body grows; its pages cost nothing until used. */
static void receive(struct http_request *request, struct span data)
{
    struct blob *body = &request->body;

    if (request->status != 0 || request->over_limit)
        return;
    if (data.len > request->body_room - body->len) {
        /* Chunks went over. libmicrohttpd takes no reply before the last, which had better come soon. */
        request->over_limit = true;
        drop_body(request);
        connection_enter(request->connection, PHASE_BODY, 0);
        return;
    }
    if (body->data == NULL && (body->data = g_try_malloc(request->body_room + 1)) == NULL) {
        request_reply_text(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                           "There is not enough memory for this request.");
        return;
    }
    memcpy(body->data + body->len, data.data, data.len);
    body->len += data.len;
    body->data[body->len] = '\0';
    if (request->body_room <= LARGE_BODY && body->len < request->body_room)
        connection_hold(request->connection, data.len);
}

/* On resuming, libmicrohttpd reads before it asks for the reply, and so hangs up on a client that has closed
 * its sending half. It asks first where the connection has a timeout of its own. */
static void suspend(struct http_request *request)
{
    request->suspended = true;
    connection_enter(request->connection, PHASE_HANDLING, 0);
    MHD_set_connection_option(request->connection->mhd, MHD_CONNECTION_OPTION_TIMEOUT, OWN_TIMEOUT_SECONDS);
    MHD_suspend_connection(request->connection->mhd);
}

static void settle(const struct http_request *request)
{
    const struct http_service *service = &request->connection->server->service;

    if (request->deferred && request->status == 0)
        service->settle(service->context);
}

static enum MHD_Result complete(struct http_request *request)
{
    const struct http_service *service = &request->connection->server->service;

    settle(request);
    if (request->suspended) {
        request->suspended = false;
        MHD_set_connection_option(request->connection->mhd, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
    } else if (request->over_limit) {
        refuse_size(request);
    } else if (request->status == 0) {
        service->handle(service->context, request);
        /* libmicrohttpd asks again in its next run. So replies leave in bursts, with fewer wake-ups. */
        if (request->status != 0 || request->deferred) {
            connection_enter(request->connection, PHASE_SENDING, request->reply_len);
            return MHD_YES;
        }
    }
    if (request->status != 0)
        return request_send_reply(request);
    suspend(request);
    return MHD_YES;
}

enum MHD_Result request_on_data(void *unused G_GNUC_UNUSED, struct MHD_Connection *mhd, const char *path,
                                const char *method, const char *version G_GNUC_UNUSED, const char *data,
                                size_t *len, void **slot)
{
    struct http_request *request = *slot;

    if (request == NULL) {
        struct connection *connection = connection_of(mhd);

        *slot = request = &connection->request;
        *request = (struct http_request){.connection = connection, .method = method, .path = path};
        return begin(request);
    }
    if (request->connection->phase == PHASE_CUT)
        return MHD_NO;
    if (*len == 0)
        return complete(request);
    receive(request, span_of(data, *len));
    *len = 0;
    return MHD_YES;
}

void request_on_end(void *unused G_GNUC_UNUSED, struct MHD_Connection *mhd G_GNUC_UNUSED, void **slot,
                    enum MHD_RequestTerminationCode cause G_GNUC_UNUSED)
{
    struct http_request *request = g_steal_pointer(slot);

    if (request == NULL)
        return;
    const struct http_service *service = &request->connection->server->service;
    settle(request);
    if (request->accepted && service->finish != NULL)
        service->finish(service->context, request);
    drop_body(request);
    g_clear_pointer(&request->reply, MHD_destroy_response);
    g_clear_pointer(&request->reply_headers, g_ptr_array_unref);
    connection_enter(request->connection, PHASE_WAITING, 0);
}

void http_accept(struct http_request *request, size_t body_limit, void *data)
{
    request->accepted = request->connection->known = true;
    request->body_limit = MIN(body_limit, (size_t)SSIZE_MAX);
    request->data = data;
}

void http_defer(struct http_request *request)
{
    request->deferred = true;
}

void *http_data(const struct http_request *request)
{
    return request->data;
}

void *http_memo(struct http_request *request, size_t size)
{
    if (request->connection->memo.data == NULL)
        request->connection->memo = blob_new(size);
    return request->connection->memo.data;
}

const char *http_method(const struct http_request *request)
{
    return request->method;
}

const char *http_path(const struct http_request *request)
{
    return request->path;
}

const char *http_header(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection->mhd, MHD_HEADER_KIND, name);
}

static enum MHD_Result add_parameter(void *pairs, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *name,
                                     const char *value)
{
    if (name[0] != '\0' || value != NULL) {
        g_ptr_array_add(pairs, (char *)name);
        g_ptr_array_add(pairs, (char *)(value != NULL ? value : ""));
    }
    return MHD_YES;
}

GPtrArray *http_query(const struct http_request *request)
{
    GPtrArray *pairs = g_ptr_array_new();

    MHD_get_connection_values(request->connection->mhd, MHD_GET_ARGUMENT_KIND, add_parameter, pairs);
    return pairs;
}

const char *http_cookie(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection->mhd, MHD_COOKIE_KIND, name);
}

struct span http_body(const struct http_request *request)
{
    return request->body.data != NULL ? blob_span(request->body) : span_of_string("");
}

const struct sockaddr *http_peer(const struct http_request *request)
{
    return &request->connection->peer.any;
}

bool http_peer_user(const struct http_request *request, uid_t *uid)
{
    struct ucred credentials;
    socklen_t size = sizeof credentials;

    if (http_peer(request)->sa_family != AF_UNIX
        || getsockopt(request->connection->fd, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0)
        return false;
    *uid = credentials.uid;
    return true;
}

/* The dates are checked for each request, since a connection can outlive its certificate. */
const uint8_t *http_peer_certificate(const struct http_request *request)
{
    const struct tls_peer *certificate = &request->connection->certificate;

    if (!request->connection->has_certificate)
        return NULL;
    time_t now = time(NULL);
    return certificate->not_before <= now && now <= certificate->not_after ? certificate->fingerprint : NULL;
}
