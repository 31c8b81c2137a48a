#include "twicctl/api.h"

#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "twicctl/advice.h"
#include "wire/transfer.h"

#define DEFAULT_SOCKET "/run/twicd/admin.sock"
#define CONNECT_SECONDS 10L
#define PATIENCE_SECONDS 900L
#define REPLY_MAX_BYTES (256 * MIB)
#define TOKEN_FILE_MAX_BYTES (4 * KIB)

struct api {
    CURL *curl;        /* NULL until the options have been accepted */
    const char *place; /* the socket or the URL, for messages */
    char *base;
    long patience;
    char error[CURL_ERROR_SIZE];
};

struct request {
    const char *method, *path;
    const char *type_header; /* NULL with no body */
    struct span body;
    bool wants_text;
    GString *file; /* takes the body of a yes; or NULL */
};

static struct api *api_of(struct call *call)
{
    if (call->api == NULL) {
        call->api = g_new0(struct api, 1);
        call->api->patience = PATIENCE_SECONDS;
    }
    return call->api;
}

void api_set_patience(struct call *call, long seconds)
{
    api_of(call)->patience = seconds;
}

void api_close(struct api *api)
{
    if (api == NULL)
        return;
    curl_easy_cleanup(api->curl);
    g_free(api->base);
    g_free(api);
}

static bool use_token(CURL *curl, const char *path, struct verdict *why)
{
    g_auto(blob_t) file = {0};
    g_auto(blob_t) text = {0};

    if (!file_read(path, TOKEN_FILE_MAX_BYTES, &file, why) || !text_decode(blob_span(file), &text, why))
        return false;
    const char *token = g_strstrip((char *)text.data);
    const char *end = token;
    while (g_ascii_isgraph(*end))
        end++;
    if (end == token || *end != '\0')
        return refuse(why, REASON_MALFORMED, "%s must hold one token and nothing else.", path);
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, token);
    return true;
}

static bool use_url(const struct call *call, CURL *curl, struct verdict *why)
{
    const char *url = call_option(call, "url");
    struct url_facts facts = url_examine(url);

    if (call_has(call, "socket"))
        return refuse(why, REASON_MALFORMED, "Give --socket or --url, not both.");
    if (facts.scheme != SCHEME_HTTPS && facts.scheme != SCHEME_HTTP)
        return refuse(why, REASON_MALFORMED, "--url takes an address such as https://127.0.0.1:8444.");
    if (facts.scheme == SCHEME_HTTP && !facts.loopback)
        return refuse(why, REASON_MALFORMED, "Plain HTTP would show the token to the network. Use https://.");
    if (!call_has(call, "token-file"))
        return refuse(why, REASON_MALFORMED,
                      "--url needs --token-file. Make a token with twicctl token add.");
    if (facts.loopback)
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    transfer_trust(curl, call_option(call, "cacert"));

    size_t len = strlen(url);
    call->api->place = url;
    call->api->base = g_strndup(url, len - (url[len - 1] == '/'));
    return use_token(curl, call_option(call, "token-file"), why);
}

static bool use_socket(const struct call *call, CURL *curl, struct verdict *why)
{
    const char *path = call_has(call, "socket") ? call_option(call, "socket") : g_getenv("TWICCTL_SOCKET");

    if (call_has(call, "token-file"))
        return refuse(why, REASON_MALFORMED, "--token-file goes with --url.");
    if (call_has(call, "socket") && path[0] == '\0')
        return refuse(why, REASON_MALFORMED, "--socket was given an empty path.");
    call->api->place = path != NULL && path[0] != '\0' ? path : DEFAULT_SOCKET;
    call->api->base = g_strdup("http://localhost");
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    return curl_easy_setopt(curl, CURLOPT_UNIX_SOCKET_PATH, call->api->place) == CURLE_OK
        || refuse(why, REASON_MALFORMED, "This libcurl cannot use the socket %s.", call->api->place);
}

static bool api_open(struct call *call, struct verdict *why)
{
    struct api *api = api_of(call);

    if (api->curl != NULL)
        return true;
    CURL *curl = transfer_new(api->error);
    g_clear_pointer(&api->base, g_free);
    if (!(call_has(call, "url") ? use_url : use_socket)(call, curl, why)) {
        curl_easy_cleanup(curl);
        return false;
    }
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS);
    api->curl = curl;
    return true;
}

static CURLcode perform(struct api *api, const struct request *request, struct received *received)
{
    g_autofree char *url = g_strconcat(api->base, "/api/v1", request->path, NULL);
    struct curl_slist *headers = NULL;

    curl_easy_setopt(api->curl, CURLOPT_HTTPGET, 1L);
    if (request->type_header != NULL) {
        headers = curl_slist_append(NULL, request->type_header);
        curl_easy_setopt(api->curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.len);
        curl_easy_setopt(api->curl, CURLOPT_POSTFIELDS,
                         request->body.len > 0 ? (void *)request->body.data : "");
    }
    curl_easy_setopt(api->curl, CURLOPT_URL, url);
    curl_easy_setopt(api->curl, CURLOPT_PATH_AS_IS, 1L); /* a name of ".." stays a name */
    curl_easy_setopt(api->curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(api->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(api->curl, CURLOPT_TIMEOUT, api->patience);
    CURLcode result = transfer_run(api->curl, received);
    curl_easy_setopt(api->curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return result;
}

static void explain_silence(const struct api *api, const struct request *request, CURLcode result,
                            struct verdict *why)
{
    const char *cause = api->error[0] != '\0' ? api->error : curl_easy_strerror(result);
    const char *advice = "Check that twicd is running.";
    long error = 0, sent = 0;

    curl_easy_getinfo(api->curl, CURLINFO_OS_ERRNO, &error);
    curl_easy_getinfo(api->curl, CURLINFO_REQUEST_SIZE, &sent);
    if (result == CURLE_COULDNT_CONNECT && error != 0)
        cause = g_strerror((int)error);
    if (error == EACCES)
        advice = "Run twicctl with sudo.";
    else if (result == CURLE_PEER_FAILED_VERIFICATION || result == CURLE_SSL_CACERT_BADFILE)
        advice = "Give its certificate, or its CA's, with --cacert.";
    else if (sent > 0 && strcmp(request->method, "GET") != 0)
        advice = "The change may have been made: check before you repeat it.";
    refuse(why, REASON_UNAVAILABLE, "No answer from twicd at %s: %s. %s", api->place, cause, advice);
}

/* NULL unless it is an answer such as twicd gives. */
static json_t *parse_reply(const struct request *request, const struct received *received)
{
    if (request->file != NULL && received->status == HTTP_OK)
        return json_object();
    if (request->wants_text && received->status == HTTP_OK)
        return json_pack("{ss%}", "text", received->body->str, received->body->len);

    json_auto_t *reply = json_loadb(received->body->str, received->body->len, 0, NULL);
    bool usable =
        received->status == HTTP_OK ? json_is_object(reply) : member_text(reply, "reason")[0] != '\0';
    advice_add_commands(reply);
    return usable ? json_incref(reply) : NULL;
}

static enum exit_code exchange(struct call *call, const struct request *request, json_t **reply,
                               struct verdict *why)
{
    g_autoptr(GString) body = g_string_new(NULL);
    struct received received = {.body = request->file != NULL ? request->file : body,
                                .limit = REPLY_MAX_BYTES};

    if (!api_open(call, why))
        return EXIT_USAGE;
    CURLcode result = perform(call->api, request, &received);
    if (result != CURLE_OK) {
        explain_silence(call->api, request, result, why);
        return EXIT_UNREACHABLE;
    }
    *reply = parse_reply(request, &received);
    if (*reply != NULL)
        return received.status == HTTP_OK ? EXIT_YES : EXIT_REFUSED;
    if (received.status == HTTP_TOO_LARGE) {
        refuse(why, REASON_MALFORMED, "That is more than twicd takes in one request.");
        return EXIT_REFUSED;
    }
    refuse(why, REASON_UNAVAILABLE, "What answered at %s, with HTTP status %ld, is not twicd's admin API.",
           call->api->place, received.status);
    return EXIT_UNREACHABLE;
}

static enum exit_code send_request(struct call *call, const struct request *request, json_t **reply)
{
    struct verdict why = {0};

    *reply = NULL;
    enum exit_code code = exchange(call, request, reply, &why);
    if (*reply == NULL)
        *reply = verdict_json(&why);
    return code;
}

enum exit_code api_call(struct call *call, const char *method, const char *path, json_t *body, json_t **reply)
{
    struct request request = {.method = method, .path = path};
    g_auto(blob_t) text = {0};

    if (body == NULL && strcmp(method, "GET") != 0 && strcmp(method, "DELETE") != 0)
        body = json_object();
    if (body != NULL) {
        text = blob_of_json(body);
        json_decref(body);
        request.type_header = "Content-Type: application/json";
        request.body = blob_span(text);
    }
    return send_request(call, &request, reply);
}

enum exit_code api_upload(struct call *call, const char *path, struct span file, json_t **reply)
{
    struct request request = {"POST", path, "Content-Type: application/octet-stream", file, false, NULL};

    return send_request(call, &request, reply);
}

enum exit_code api_get_file(struct call *call, const char *path, GString *file, json_t **reply)
{
    struct request request = {.method = "GET", .path = path, .file = file};

    return send_request(call, &request, reply);
}

enum exit_code api_get_text(struct call *call, const char *path, json_t **reply)
{
    struct request request = {.method = "GET", .path = path, .wants_text = true};

    return send_request(call, &request, reply);
}
