/* A reply is kept until libmicrohttpd is ready to take it. */
#include "http/internal.h"

#include <string.h>

#include "base/log.h"

struct secret_body {
    size_t len;
    uint8_t data[];
};

static void free_secret_body(void *argument)
{
    struct secret_body *body = argument;

    explicit_bzero(body->data, body->len);
    g_free(body);
}

static void release_bytes(void *bytes)
{
    g_bytes_unref(bytes);
}

void http_add_header(struct http_request *request, const char *name, const char *value)
{
    if (request->reply_headers == NULL)
        request->reply_headers = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(request->reply_headers, g_strdup(name));
    g_ptr_array_add(request->reply_headers, g_strdup(value));
}

/* libmicrohttpd refuses a line break in a value. */
static void put_header(struct MHD_Response *reply, const char *name, const char *value)
{
    if (MHD_add_response_header(reply, name, value) != MHD_YES)
        log_warning("The %s header was left out of a reply, as its value is not allowed.", name);
}

static void put_headers(const struct http_request *request, const char *content_type)
{
    const GPtrArray *headers = request->reply_headers;

    if (content_type != NULL)
        put_header(request->reply, MHD_HTTP_HEADER_CONTENT_TYPE, content_type);
    for (unsigned i = 0; headers != NULL && i < headers->len; i += 2)
        put_header(request->reply, headers->pdata[i], headers->pdata[i + 1]);
}

/* `release(owner)` is called when `body` is no longer needed. */
static void set_reply(struct http_request *request, unsigned status, const char *content_type,
                      struct span body, void (*release)(void *), void *owner)
{
    g_assert(request->status == 0 && status != 0);
    request->status = status;
    request->reply_len = body.len;
    request->reply =
        MHD_create_response_from_buffer_with_free_callback_cls(body.len, (void *)body.data, release, owner);
    if (request->reply != NULL)
        put_headers(request, content_type);
    else
        release(owner);

    if (request->suspended) {
        MHD_resume_connection(request->connection->mhd);
        engine_wake(request->connection->engine);
    }
}

void http_reply(struct http_request *request, unsigned status, const char *content_type, struct span body)
{
    struct secret_body *copy = g_malloc(sizeof *copy + body.len);

    copy->len = body.len;
    if (body.len > 0)
        memcpy(copy->data, body.data, body.len);
    set_reply(request, status, content_type, span_of(copy->data, copy->len), free_secret_body, copy);
}

void http_reply_bytes(struct http_request *request, unsigned status, const char *content_type, GBytes *body)
{
    set_reply(request, status, content_type, span_of_bytes(body), release_bytes, g_bytes_ref(body));
}

void request_reply_text(struct http_request *request, unsigned status, const char *sentence)
{
    g_autofree char *line = g_strconcat(sentence, "\n", NULL);

    http_reply(request, status, "text/plain; charset=utf-8", span_of_string(line));
}

enum MHD_Result request_send_reply(struct http_request *request)
{
    if (request->reply == NULL)
        return MHD_NO;
    if (request->connection->server->closing)
        put_header(request->reply, MHD_HTTP_HEADER_CONNECTION, "close");
    connection_enter(request->connection, PHASE_SENDING, request->reply_len);
    return MHD_queue_response(request->connection->mhd, request->status, request->reply);
}
