#include "twicctl/commands/download.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/calendar.h"
#include "base/file.h"
#include "base/text.h"
#include "base/url.h"
#include "twicctl/cli/output.h"
#include "wire/transfer.h"

#define TRIES 3
#define FIRST_PAUSE_SECONDS 1L
#define LONGEST_PAUSE_SECONDS 20L /* a longer Retry-After is left to a later run */
#define MAX_REDIRECTS 5
#define STALL_SECONDS 20L
#define STALL_BYTES_A_SECOND 100L
#define SHOWN_PAGE_MAX_BYTES 120
#define VALIDATOR_MAX_BYTES 200

enum outcome {
    FAILED,
    FAILED_FOR_NOW,
    FETCHED,
};

struct fetch {
    const struct download_request *request;
    char *shown_url;
    CURL *curl;
    char error[CURL_ERROR_SIZE];
    struct curl_slist *conditions;
    struct received received;
};

void download_clear(struct download *download)
{
    if (download->body != NULL)
        g_string_free(download->body, true);
    g_free(download->etag);
    g_free(download->last_modified);
    *download = (struct download){0};
}

static bool read_local(const struct download_request *request, struct download *out, struct verdict *why)
{
    g_autofree char *path = g_filename_from_uri(request->url, NULL, NULL);
    g_auto(blob_t) file = {0};
    struct stat status;

    if (path == NULL)
        return refuse(why, REASON_MALFORMED, "%s names no file. Write it as file:///folder/name.",
                      request->url);
    /* Opening a pipe would wait forever. */
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return refuse(why, REASON_MALFORMED, "%s is not an ordinary file.", path);
    if (!file_read(path, request->max_bytes, &file, why))
        return false;
    g_string_append_len(out->body, (const char *)file.data, (gssize)file.len);
    return true;
}

/* An ETag or a date comes from one server and goes back into a header. */
static bool validator_usable(const char *value)
{
    size_t len = 0;

    while (g_ascii_isprint(value[len]))
        len++;
    return len > 0 && len <= VALIDATOR_MAX_BYTES && value[len] == '\0';
}

static void add_condition(struct fetch *fetch, const char *header, const char *value)
{
    g_autofree char *line = g_strconcat(header, ": ", value, NULL);

    if (validator_usable(value))
        fetch->conditions = curl_slist_append(fetch->conditions, line);
}

static char *validator_received(CURL *curl, const char *name)
{
    struct curl_header *header;

    if (curl_easy_header(curl, name, 0, CURLH_HEADER, -1, &header) != CURLHE_OK)
        return NULL;
    return validator_usable(header->value) ? g_strdup(header->value) : NULL;
}

static int show_progress(void *context, curl_off_t total, curl_off_t so_far, curl_off_t to_send,
                         curl_off_t sent)
{
    const struct fetch *fetch = context;
    g_autofree char *size = g_format_size((guint64)so_far);

    (void)to_send, (void)sent;
    if (total > 0)
        progress("%3d%% of %s", (int)(100.0 * (double)so_far / (double)total), fetch->shown_url);
    else
        progress("%s of %s", size, fetch->shown_url);
    return 0;
}

static void set_up(struct fetch *fetch)
{
    CURL *curl = fetch->curl = transfer_new(fetch->error);

    transfer_trust_also(curl, fetch->request->ca_file);
    add_condition(fetch, "If-None-Match", fetch->request->etag);
    add_condition(fetch, "If-Modified-Since", fetch->request->last_modified);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, fetch->conditions);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "gzip"); /* the limit counts what it inflates to */
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, STALL_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, STALL_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, STALL_BYTES_A_SECOND);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, show_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, fetch);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
}

G_GNUC_PRINTF(4, 5)
static enum outcome fail(const struct fetch *fetch, enum outcome outcome, struct verdict *why,
                         const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    refuse(why, REASON_UNAVAILABLE, "Cannot fetch %.200s: %s.", fetch->shown_url, cause);
    return outcome;
}

static enum outcome judge_transport(const struct fetch *fetch, CURLcode result, struct verdict *why)
{
    const char *cause = fetch->error[0] != '\0' ? fetch->error : curl_easy_strerror(result);
    g_autofree char *limit = g_format_size_full(fetch->request->max_bytes, G_FORMAT_SIZE_IEC_UNITS);

    switch (result) {
    case CURLE_FILESIZE_EXCEEDED:
        return fail(fetch, FAILED, why, "it is larger than the limit of %s", limit);
    case CURLE_OPERATION_TIMEDOUT:
        return fail(fetch, FAILED_FOR_NOW, why, "the server stalled (%s)", cause);
    case CURLE_PEER_FAILED_VERIFICATION:
        return fail(fetch, FAILED, why, "%s. For a private CA, give --cacert or set SSL_CERT_FILE", cause);
    case CURLE_PARTIAL_FILE:
        return fail(fetch, FAILED_FOR_NOW, why, "it was cut short (%s)", cause);
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
    case CURLE_GOT_NOTHING:
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
        return fail(fetch, FAILED_FOR_NOW, why, "%s", cause);
    default:
        return fail(fetch, FAILED, why, "%s", cause);
    }
}

static enum outcome judge_status(const struct fetch *fetch, struct download *out, struct verdict *why)
{
    long status = fetch->received.status;
    curl_off_t retry_after = 0;

    out->not_modified = status == HTTP_NOT_MODIFIED && fetch->conditions != NULL;
    if (status == HTTP_OK || out->not_modified) {
        out->etag = validator_received(fetch->curl, "ETag");
        out->last_modified = validator_received(fetch->curl, "Last-Modified");
        return FETCHED;
    }
    curl_easy_getinfo(fetch->curl, CURLINFO_RETRY_AFTER, &retry_after);
    out->retry_after = (long)CLAMP(retry_after, 0, DAY);
    bool may_pass =
        status == HTTP_REQUEST_TIMEOUT || status == HTTP_TOO_MANY_REQUESTS || status >= HTTP_SERVER_ERROR;
    return fail(fetch, may_pass ? FAILED_FOR_NOW : FAILED, why, "the server answered with HTTP status %ld",
                status);
}

/* By its content, as servers label lists carelessly. No list starts with a tag. */
static bool asks_for_login(const struct received *received)
{
    if (received->status == HTTP_UNAUTHORIZED || received->status == HTTP_FORBIDDEN)
        return true;
    struct span start = text_trim(span_of(received->body->str, MIN(received->body->len, KIB)));
    return received->status == HTTP_OK && span_starts_with(start, "<");
}

static enum outcome name_login_page(const struct fetch *fetch, const char *url, struct verdict *why)
{
    g_autofree char *page = url_without_login(url);

    /* Its query may hold a session's token. */
    return fail(
        fetch, FAILED, why,
        "it redirects to %.*s, which looks like a login page. Give an address that needs no login, or "
        "have the proxy let this machine through",
        (int)MIN(strcspn(page, "?#;"), SHOWN_PAGE_MAX_BYTES), page);
}

/* libcurl can follow redirects, but cannot be told "once on HTTPS, stay there". */
static enum outcome try_once(struct fetch *fetch, struct download *out, struct verdict *why)
{
    int64_t deadline = monotonic_ms() + 1000 * fetch->request->max_seconds;
    g_autofree char *url = g_strdup(fetch->request->url);

    for (int redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const char *next = NULL;

        curl_easy_setopt(fetch->curl, CURLOPT_URL, url);
        curl_easy_setopt(fetch->curl, CURLOPT_TIMEOUT_MS, (long)MAX(deadline - monotonic_ms(), 1));
        CURLcode result = transfer_run(fetch->curl, &fetch->received);
        if (result != CURLE_OK)
            return judge_transport(fetch, result, why);
        curl_easy_getinfo(fetch->curl, CURLINFO_REDIRECT_URL, &next);
        if (next == NULL && redirects > 0 && asks_for_login(&fetch->received))
            return name_login_page(fetch, url, why);
        if (next == NULL || fetch->received.status == HTTP_NOT_MODIFIED)
            return judge_status(fetch, out, why);
        if (url_examine(next).scheme != SCHEME_HTTPS && url_examine(url).scheme == SCHEME_HTTPS)
            return fail(fetch, FAILED, why, "it redirects from HTTPS to an address that is not HTTPS");
        if (url_examine(next).scheme != SCHEME_HTTPS && url_examine(next).scheme != SCHEME_HTTP)
            return fail(fetch, FAILED, why, "it redirects to an address that is neither HTTP nor HTTPS");
        g_free(url);
        url = g_strdup(next);
    }
    return fail(fetch, FAILED, why, "it redirects more than %d times", MAX_REDIRECTS);
}

static bool try_repeatedly(struct fetch *fetch, struct download *out, struct verdict *why)
{
    for (int tries = 1;; tries++) {
        out->retry_after = 0;
        enum outcome outcome = try_once(fetch, out, why);
        long pause = MAX(out->retry_after, FIRST_PAUSE_SECONDS << (tries - 1));

        if (outcome != FAILED_FOR_NOW || tries == TRIES || pause > LONGEST_PAUSE_SECONDS)
            return outcome == FETCHED;
        progress("Trying %s again in %ld s...", fetch->shown_url, pause);
        g_usleep((gulong)pause * G_USEC_PER_SEC);
    }
}

bool download_fetch(const struct download_request *request, struct download *out, struct verdict *why)
{
    *out = (struct download){.body = g_string_new(NULL)};
    if (g_ascii_strncasecmp(request->url, "file:", strlen("file:")) == 0)
        return read_local(request, out, why);

    if (request->ca_file != NULL && access(request->ca_file, R_OK) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot read %s: %s.", request->ca_file, g_strerror(errno));

    g_autofree char *shown_url = url_without_login(request->url);
    struct fetch fetch = {request, shown_url, .received = {.body = out->body, .limit = request->max_bytes}};
    set_up(&fetch);
    bool ok = try_repeatedly(&fetch, out, why);
    curl_easy_cleanup(fetch.curl);
    curl_slist_free_all(fetch.conditions);
    return ok;
}
