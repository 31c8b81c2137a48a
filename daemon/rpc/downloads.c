/* The lists and the trust, for readers that work offline or verify for themselves. */
#include <string.h>

#include "pki/algorithm.h"
#include "pki/trust/feed.h"
#include "rpc/internal.h"
#include "rpc/list_files.h"
#include "rpc/offline_files.h"
#include "wire/offline.h"

#define ETAG_SIZE (2 * SHA256_BYTES + 3)
#define TRUST_PATH "/lists/trust"

struct download {
    struct reader_service *service;
    struct http_request *request;
    struct caller *caller;
    const struct site *site;
    const struct reader *reader; /* these two are in `site` */
    const struct list *list;     /* NULL unless one list is asked for */
    char etag[ETAG_SIZE];
};

static void format_etag(const uint8_t digest[SHA256_BYTES], char out[ETAG_SIZE])
{
    char hex[2 * SHA256_BYTES + 1];

    g_snprintf(out, ETAG_SIZE, "\"%s\"", hex_encode(span_of(digest, SHA256_BYTES), hex));
}

void list_etag(const struct list *list, char out[ETAG_SIZE])
{
    format_etag(list->digest, out);
}

static bool has_already(const struct download *download)
{
    const char *known = http_header(download->request, "If-None-Match");

    return known != NULL && (strstr(known, download->etag) != NULL || strcmp(known, "*") == 0);
}

/* Records the download, and replies. `body` is not used if the reader has it already. */
static void reply(const struct download *download, const char *type, GBytes *body)
{
    char label[LIST_LABEL_SIZE];
    bool unchanged = has_already(download);
    struct event event = {.list = download->list != NULL ? list_label(download->list, label) : NULL,
                          .message = http_path(download->request)};
    struct verdict answer;

    approve(&answer);
    if ((!unchanged || service_heartbeat_due(download->service, download->caller))
        && service_record(download->service, download->caller, download->reader, QUESTION_DOWNLOAD, &event,
                          &answer)
            == 0) {
        reply_refusal(download->request, 503, &answer);
        return;
    }
    http_add_header(download->request, "ETag", download->etag);
    if (unchanged)
        http_reply(download->request, 304, NULL, (struct span){0});
    else
        http_reply_bytes(download->request, 200, type, body);
}

/* For what is quick to make. Takes over `text`. The ETag changes with `state`. */
static void send_text(struct download *download, const char *type, GString *text, const GString *state)
{
    uint8_t digest[SHA256_BYTES] = {0};

    digest_sha256(span_of(state->str, state->len), digest);
    format_etag(digest, download->etag);
    g_autoptr(GBytes) body = g_string_free_to_bytes(text);
    reply(download, type, body);
}

static void send_file(void *context, GBytes *file, const struct verdict *why)
{
    struct download *download = context;

    if (file != NULL)
        reply(download, download->list->kind == LIST_CRL ? "application/pkix-crl" : "text/csv", file);
    else
        reply_refusal(download->request, 503, why);
    shared_unref(download->site);
    g_free(download);
}

static void send_list(struct download *download, const struct list *list)
{
    download->list = list;
    list_etag(list, download->etag);
    if (has_already(download)) {
        reply(download, NULL, NULL);
        return;
    }
    shared_ref(download->site);
    list_files_get(download->service->list_files, list, send_file, g_memdup2(download, sizeof *download));
}

static void send_canceled(struct download *download, enum list_kind kind)
{
    struct verdict why;

    if (download->site->canceled[kind] != NULL) {
        send_list(download, download->site->canceled[kind]);
        return;
    }
    list_check_age(kind, NULL, 1, 0, &why);
    reply_refusal(download->request, 404, &why);
}

static void send_ccl(struct download *download)
{
    send_canceled(download, LIST_CCL);
}

static void send_vccl(struct download *download)
{
    send_canceled(download, LIST_VCCL);
}

/* A CRL's id is its series, which its successor keeps. The ETag follows the CRLs themselves, so that one
 * request tells a reader whether any is new. */
static void send_crl_ids(struct download *download)
{
    const GPtrArray *lists = download->site->lists->all;
    g_autoptr(GString) digests = g_string_new(NULL);
    GString *ids = g_string_new(NULL);

    for (guint i = 0; i < lists->len; i++) {
        const struct list *list = lists->pdata[i];

        if (list->kind == LIST_CRL) {
            g_string_append_printf(ids, "%s\n", list->series);
            g_string_append_len(digests, (const char *)list->digest, SHA256_BYTES);
        }
    }
    send_text(download, "text/plain; charset=utf-8", ids, digests);
}

static void send_crl_signers(struct download *download)
{
    GString *text = crl_signers_format(download->site);

    send_text(download, "text/plain; charset=utf-8", text, text);
}

static void send_crl(struct download *download)
{
    g_autofree char *id = g_ascii_strup(http_path(download->request) + strlen(CRL_PATH), -1);
    const struct list *list = site_list(download->site, id);
    struct verdict why;

    if (list != NULL && list->kind == LIST_CRL) {
        send_list(download, list);
        return;
    }
    refuse(&why, REASON_NOT_REGISTERED, "No CRL in force has this id. /lists/crl gives the ids.");
    reply_refusal(download->request, 404, &why);
}

/* A reader trusts every CA that it holds (Part 3, 4.4.4 step 6), so one that has lost its anchor is left
 * out. */
static void send_trust(struct download *download)
{
    const struct site *site = download->site;
    bool with_kinds = strcmp(http_path(download->request), TRUST_PATH) == 0;
    GString *pem = g_string_new(NULL);
    struct verdict why;

    for (guint i = 0; i < site->certificates->all->len; i++) {
        const struct known_certificate *known = site->certificates->all->pdata[i];

        if (known->role == CERTIFICATE_ANCHOR
            || (known->role == CERTIFICATE_INTERMEDIATE
                && trust_reaches_anchor(site->trust, blob_span(known->der), time(NULL), &why)))
            trust_feed_append(pem, blob_span(known->der),
                              with_kinds ? trust_vouches_for(site->trust, blob_span(known->der)) : 0);
    }
    send_text(download, "application/x-pem-file", pem, pem);
}

static void send_offline_file(void *context, GBytes *file, const uint8_t digest[SHA256_BYTES])
{
    struct download *download = context;

    format_etag(digest, download->etag);
    reply(download, "text/plain; charset=utf-8", file);
    shared_unref(download->site);
    g_free(download);
}

static void make_offline_file(const struct download *download, enum offline_file which)
{
    offline_files_get(download->service->offline_files, which, shared_ref(download->site), send_offline_file,
                      g_memdup2(download, sizeof *download));
}

static void send_barred(struct download *download)
{
    make_offline_file(download, OFFLINE_BARRED);
}

static void send_known_cards(struct download *download)
{
    if (download->reader->zone->admits == ADMITS_ANY)
        make_offline_file(download, OFFLINE_KNOWN_CARDS);
    else
        reply_text(download->request, 404, "Only a reader whose zone admits any card decides off line.\n");
}

/* Age tells for how long this node has itself gone by what it last knew. */
static void send_terms(struct download *download)
{
    struct store *store = download->service->options.store;
    struct offline_terms terms =
        offline_terms_of(download->site, download->reader, store_options(store)->max_offline);
    g_autofree char *age = g_strdup_printf("%" G_GINT64_FORMAT, store_offline_ms(store) / 1000);
    GString *text = terms_format(&terms, download->site->certificates);

    http_add_header(download->request, "Age", age);
    send_text(download, "application/json", text, text);
}

/* A path that ends in a slash stands for all below it. */
static const struct feed {
    const char *path;
    void (*send)(struct download *download);
} feeds[] = {
    {"/lists/ccl", send_ccl},     {"/lists/vccl", send_vccl},
    {"/lists/crl", send_crl_ids}, {CRL_PATH, send_crl},
    {"/trust.pem", send_trust},   {TRUST_PATH, send_trust},
    {BARRED_PATH, send_barred},   {KNOWN_CARDS_PATH, send_known_cards},
    {TERMS_PATH, send_terms},     {CRL_SIGNERS_PATH, send_crl_signers},
};

static const struct feed *feed_at(const char *path)
{
    for (const struct feed *feed = feeds; feed < feeds + G_N_ELEMENTS(feeds); feed++) {
        if (g_str_has_suffix(feed->path, "/") ? g_str_has_prefix(path, feed->path)
                                              : strcmp(path, feed->path) == 0)
            return feed;
    }
    return NULL;
}

bool download_exists(const char *path)
{
    return feed_at(path) != NULL;
}

void download_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                     const struct reader *reader)
{
    struct download download = {
        .service = service, .request = request, .caller = caller, .site = service->site, .reader = reader};
    struct verdict why;

    if (!reader->enabled && !reader_check_enabled(service->site, reader, &why))
        reply_refusal(request, 403, &why);
    else if (!store_check_current(service->options.store, &why))
        reply_refusal(request, 503, &why);
    else
        feed_at(http_path(request))->send(&download);
}
