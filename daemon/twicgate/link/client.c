#include "twicgate/link/client.h"

#include <string.h>
#include <xmlrpc-c/util.h>

#include "base/file.h"
#include "base/text.h"
#include "wire/transfer.h"

#define TOKEN_FILE_MAX_BYTES KIB
#define REPLY_MAX_BYTES (4 * MIB) /* room for the largest picture */
#define STALL_SECONDS 10L         /* with under a byte a second, a download has failed */
#define TRIES_OVER_RATE 3

struct client {
    const struct gate_config *config;
    CURL *curl;
    char error[CURL_ERROR_SIZE];
    unsigned node, node_count;
};

static int is_canceled(void *cancel, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    (void)a, (void)b, (void)c, (void)d;
    return *(const atomic_bool *)cancel;
}

static bool read_token(const char *path, struct blob *token, struct verdict *why)
{
    g_auto(blob_t) file = {0}, text = {0};

    if (!file_read(path, TOKEN_FILE_MAX_BYTES, &file, why) || !text_decode(blob_span(file), &text, why))
        return false;
    *token = blob_copy(text_trim(blob_span(text)));
    return (token->len > 0 && strpbrk((const char *)token->data, " \t\r\n") == NULL)
        || refuse(why, REASON_MALFORMED, "%s must hold the reader's token, and nothing else.", path);
}

struct client *client_new(const struct gate_config *config, const atomic_bool *cancel, struct verdict *why)
{
    g_auto(blob_t) token = {0}, certificates = {0};

    if (!read_token(config->token_file, &token, why)
        || (config->cacert != NULL && !file_read(config->cacert, REPLY_MAX_BYTES, &certificates, why)))
        return NULL;

    struct client *client = g_new0(struct client, 1);
    CURL *curl = transfer_new(client->error);

    client->config = config;
    client->curl = curl;
    client->node_count = g_strv_length(config->servers);
    xmlrpc_limit_set(XMLRPC_XML_SIZE_LIMIT_ID, REPLY_MAX_BYTES);
    transfer_trust(curl, config->cacert);
    curl_easy_setopt(curl, CURLOPT_USERNAME, config->name);
    curl_easy_setopt(curl, CURLOPT_PASSWORD, token.data);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CLIENT_PATIENCE_MS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, STALL_SECONDS);
    if (cancel != NULL) {
        curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_canceled);
        curl_easy_setopt(curl, CURLOPT_XFERINFODATA, cancel);
        curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    }
    return client;
}

void client_free(struct client *client)
{
    if (client != NULL)
        curl_easy_cleanup(client->curl);
    g_free(client);
}

unsigned client_node(const struct client *client)
{
    return client->node;
}

void client_set_node(struct client *client, unsigned node)
{
    client->node = node % client->node_count;
}

/* From "word: sentence", as faults and refusals are written. */
static bool read_refusal(const char *text, struct verdict *why)
{
    const char *sentence = strstr(text, ": ");
    g_autofree char *word = sentence != NULL ? g_strndup(text, (size_t)(sentence - text)) : NULL;
    enum reason reason;

    if (word == NULL || !reason_parse(word, &reason) || reason == REASON_OK)
        return false;
    refuse(why, reason, "%.*s", (int)strcspn(sentence + 2, "\n"), sentence + 2);
    return true;
}

static bool explain_status(const struct client *client, const struct received *received, struct verdict *why)
{
    const char *server = client->config->servers[client->node];

    if (received->status == HTTP_UNAUTHORIZED)
        return refuse(why, REASON_READER_DISABLED,
                      "The site does not know this reader's name and token. Use another gate.");
    if (received->status == HTTP_TOO_LARGE)
        return refuse(why, REASON_MALFORMED, "The card holds more than any TWIC or PIV card does.");
    if (!read_refusal(received->body->str, why))
        refuse(why, REASON_UNAVAILABLE,
               "%s answered with HTTP status %ld. Check that it is twicd's port "
               "for readers.",
               server, received->status);
    return false;
}

/* True if the present node gave any HTTP answer. */
static bool exchange(struct client *client, const char *path, const char *header, struct received *received,
                     struct verdict *why)
{
    const char *server = client->config->servers[client->node];
    g_autofree char *url = g_strconcat(server, path, NULL);
    struct curl_slist *headers = curl_slist_append(NULL, "Expect:");
    CURLcode result;

    if (header != NULL)
        headers = curl_slist_append(headers, header);
    curl_easy_setopt(client->curl, CURLOPT_URL, url);
    curl_easy_setopt(client->curl, CURLOPT_HTTPHEADER, headers);
    for (int try = 1;; try++) {
        result = transfer_run(client->curl, received);
        if (result != CURLE_OK || received->status != HTTP_TOO_MANY_REQUESTS || try == TRIES_OVER_RATE)
            break;
        g_usleep(G_USEC_PER_SEC);
    }
    curl_easy_setopt(client->curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return result == CURLE_OK
        || refuse(why, REASON_UNAVAILABLE, "%s cannot be reached: %s.", server,
                  result == CURLE_PEER_FAILED_VERIFICATION ? client->error : curl_easy_strerror(result));
}

/* Gives each node a turn until one answers, or refuses for a reason of its own. */
static bool take_turns(struct client *client, unsigned turns,
                       bool (*ask)(struct client *client, void *request, struct verdict *why), void *request,
                       struct verdict *why)
{
    for (; turns > 0; turns--) {
        if (ask(client, request, why))
            return true;
        if (why->reason != REASON_UNAVAILABLE)
            break;
        client_set_node(client, client->node + 1);
    }
    return false;
}

static xmlrpc_value *read_reply(const GString *xml, struct verdict *why)
{
    xmlrpc_value *result = NULL;
    const char *fault = NULL;
    int code;
    xmlrpc_env env;

    refuse(why, REASON_UNAVAILABLE, "The reply is not twicd's. Check the setting servers.");
    /* xmlrpc-c would expand entities without limit. */
    if (memchr(xml->str, '\0', xml->len) != NULL || strstr(xml->str, "<!") != NULL)
        return NULL;
    xmlrpc_env_init(&env);
    xmlrpc_parse_response2(&env, xml->str, xml->len, &result, &code, &fault);
    if (!env.fault_occurred && fault != NULL) {
        read_refusal(fault, why);
        g_free((char *)fault);
    }
    bool has_result = !env.fault_occurred && fault == NULL;

    xmlrpc_env_clean(&env);
    return has_result ? result : NULL;
}

static bool post(struct client *client, void *result, struct verdict *why)
{
    g_autoptr(GString) body = g_string_sized_new(64 * KIB);
    struct received received = {body, REPLY_MAX_BYTES, 0};
    xmlrpc_value **value = result;

    if (exchange(client, "/RPC2", "Content-Type: text/xml", &received, why)
        && (received.status == HTTP_OK || explain_status(client, &received, why)))
        *value = read_reply(body, why);
    explicit_bzero(body->str, body->len);
    return *value != NULL;
}

static bool write_call(const struct call *call, struct blob *out, struct verdict *why)
{
    g_autoptr(xmlrpc_value) parameters = array_value();
    xmlrpc_env env;

    xmlrpc_env_init(&env);
    xmlrpc_mem_block *xml = xmlrpc_mem_block_new(&env, 0);

    if (call->argument != NULL) {
        xmlrpc_INCREF(call->argument);
        array_add(&parameters, call->argument);
    }
    if (!env.fault_occurred) {
        if (parameters != NULL)
            xmlrpc_serialize_call(&env, xml, call->method, parameters);
        if (parameters != NULL && !env.fault_occurred)
            *out = blob_copy(span_of(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml)));
        explicit_bzero(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml));
        xmlrpc_mem_block_free(xml);
    }
    xmlrpc_env_clean(&env);
    return out->len > 0 || refuse(why, REASON_MALFORMED, "The call to %s cannot be written.", call->method);
}

xmlrpc_value *client_call(struct client *client, const struct call *call, struct verdict *why)
{
    g_auto(blob_t) xml = {0};
    xmlrpc_value *result = NULL;

    if (!write_call(call, &xml, why))
        return NULL;
    curl_easy_setopt(client->curl, CURLOPT_POSTFIELDSIZE, (long)xml.len);
    curl_easy_setopt(client->curl, CURLOPT_POSTFIELDS, xml.data);
    curl_easy_setopt(client->curl, CURLOPT_TIMEOUT_MS,
                     call->patience_ms != 0 ? call->patience_ms : (long)CLIENT_PATIENCE_MS);
    take_turns(client, call->this_node_only ? 1 : client->node_count, post, &result, why);
    return result;
}

static const char *header_of(const struct client *client, const char *name)
{
    struct curl_header *header;

    return curl_easy_header(client->curl, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK ? header->value
                                                                                           : "";
}

struct get {
    const char *path, *condition;
    size_t limit;
    struct download *out;
};

static bool get(struct client *client, void *pointer, struct verdict *why)
{
    const struct get *request = pointer;
    struct download *out = request->out;
    struct received received = {out->body, request->limit, 0};

    if (!exchange(client, request->path, request->condition, &received, why))
        return false;
    if (received.status == HTTP_NOT_FOUND)
        out->result = DOWNLOAD_ABSENT;
    else if (received.status == HTTP_NOT_MODIFIED && request->condition != NULL)
        out->result = DOWNLOAD_UNCHANGED;
    else if (received.status != HTTP_OK)
        return explain_status(client, &received, why);
    out->etag = g_str_to_ascii(header_of(client, "ETag"), "C");
    out->age = (time_t)MIN(g_ascii_strtoull(header_of(client, "Age"), NULL, 10), INT32_MAX);
    return true;
}

bool client_get(struct client *client, const char *path, const char *etag, size_t limit, struct download *out,
                struct verdict *why)
{
    g_autofree char *condition = etag != NULL ? g_strconcat("If-None-Match: ", etag, NULL) : NULL;

    *out = (struct download){.result = DOWNLOAD_NEW, .body = g_string_new(NULL)};
    curl_easy_setopt(client->curl, CURLOPT_HTTPGET, 1L);
    curl_easy_setopt(client->curl, CURLOPT_TIMEOUT_MS, 0L);
    return take_turns(client, client->node_count, get, &(struct get){path, condition, limit, out}, why);
}

void download_free(struct download *download)
{
    if (download->body != NULL)
        g_string_free(download->body, TRUE);
    g_free(download->etag);
    *download = (struct download){0};
}
