/* The lists and the trust, for readers that work offline. */
#include <string.h>

#include "pki/algorithm.h"
#include "rpc/internal.h"

static const char *const list_paths[LIST_CRL] = {"/lists/ccl", "/lists/vccl"};

struct formatting {
    struct reader_service *service;
    struct http_request *request;
    const struct list *list;
    GBytes *body;
};

bool download_exists(const char *path)
{
    return strcmp(path, list_paths[LIST_CCL]) == 0 || strcmp(path, list_paths[LIST_VCCL]) == 0
        || strcmp(path, "/trust.pem") == 0;
}

static void format_etag(const uint8_t digest[SHA256_BYTES], char out[2 * SHA256_BYTES + 3])
{
    char hex[2 * SHA256_BYTES + 1];

    g_snprintf(out, 2 * SHA256_BYTES + 3, "\"%s\"", hex_encode(span_of(digest, SHA256_BYTES), hex));
}

void list_etag(const struct list *list, char out[2 * SHA256_BYTES + 3])
{
    format_etag(list->digest, out);
}

static bool has_already(const struct http_request *request, const char *etag)
{
    const char *known = http_header(request, "If-None-Match");

    return known != NULL && (strstr(known, etag) != NULL || strcmp(known, "*") == 0);
}

/* Records the download. False if it has replied. */
static bool begin(struct reader_service *service, struct http_request *request, struct caller *caller,
                  const struct reader *reader, const char *etag, const char *label)
{
    bool unchanged = has_already(request, etag);
    struct event event = {.list = label, .message = http_path(request)};
    struct verdict answer;

    approve(&answer);
    if ((!unchanged || service_heartbeat_due(service, caller))
        && service_record(service, caller, reader, QUESTION_DOWNLOAD, &event, &answer) == 0) {
        reply_refusal(request, 503, &answer);
        return false;
    }
    http_add_header(request, "ETag", etag);
    if (unchanged)
        http_reply(request, 304, NULL, (struct span){0});
    return !unchanged;
}

static void format_list(void *pointer)
{
    struct formatting *job = pointer;

    job->body = g_string_free_to_bytes(canceled_list_format(job->list->canceled));
}

static void send_formatted(void *pointer)
{
    struct formatting *job = pointer;
    struct download *cached = &job->service->downloads[job->list->kind];

    g_clear_pointer(&cached->body, g_bytes_unref);
    cached->body = job->body;
    list_etag(job->list, cached->etag);
    http_reply_bytes(job->request, 200, "text/csv", cached->body);
    shared_unref(job->list);
    g_free(job);
}

static void send_list(struct reader_service *service, struct http_request *request, struct caller *caller,
                      const struct reader *reader, enum list_kind kind)
{
    const struct list *list = service->site->canceled[kind];
    const struct download *cached = &service->downloads[kind];
    char etag[sizeof cached->etag];
    struct verdict why;

    if (list == NULL) {
        list_check_age(kind, NULL, 1, 0, &why);
        reply_refusal(request, 404, &why);
        return;
    }
    list_etag(list, etag);
    if (!begin(service, request, caller, reader, etag, service->site->canceled_label[kind]))
        return;
    if (cached->body != NULL && strcmp(cached->etag, etag) == 0) {
        http_reply_bytes(request, 200, "text/csv", cached->body);
        return;
    }
    struct formatting job = {service, request, shared_ref(list), NULL};
    thread_pool_submit(service->queries, format_list, send_formatted, g_memdup2(&job, sizeof job));
}

/* A reader trusts every CA that it holds (Part 3, 4.4.4 step 6), so one that has lost its anchor is left
 * out. */
static void send_trust(struct reader_service *service, struct http_request *request, struct caller *caller,
                       const struct reader *reader)
{
    const struct site *site = service->site;
    g_autoptr(GString) pem = g_string_new(NULL);
    uint8_t digest[SHA256_BYTES] = {0};
    char etag[2 * SHA256_BYTES + 3];
    struct verdict why;

    for (guint i = 0; i < site->certificates->all->len; i++) {
        const struct known_certificate *known = site->certificates->all->pdata[i];

        if (known->role == CERTIFICATE_ANCHOR
            || (known->role == CERTIFICATE_INTERMEDIATE
                && trust_reaches_anchor(site->trust, blob_span(known->der), time(NULL), &why)))
            certificate_append_pem(pem, blob_span(known->der));
    }
    digest_sha256(span_of(pem->str, pem->len), digest);
    format_etag(digest, etag);
    if (begin(service, request, caller, reader, etag, NULL))
        http_reply(request, 200, "application/x-pem-file", span_of(pem->str, pem->len));
}

void download_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                     const struct reader *reader)
{
    const char *path = http_path(request);
    struct verdict why;

    if (!reader->enabled && !reader_check_enabled(service->site, reader, &why))
        reply_refusal(request, 403, &why);
    else if (!store_check_current(service->options.store, &why))
        reply_refusal(request, 503, &why);
    else if (g_str_has_prefix(path, "/lists/"))
        send_list(service, request, caller, reader,
                  strcmp(path, list_paths[LIST_CCL]) == 0 ? LIST_CCL : LIST_VCCL);
    else
        send_trust(service, request, caller, reader);
}
