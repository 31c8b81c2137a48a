#include "wire/transfer.h"

#include <errno.h>
#include <string.h>

#include "base/url.h"

struct url_facts url_examine(const char *url)
{
    struct url_facts facts = {0};
    CURLU *parsed = curl_url();
    char *scheme = NULL, *host = NULL;

    if (curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK) {
        curl_url_get(parsed, CURLUPART_SCHEME, &scheme, 0);
        curl_url_get(parsed, CURLUPART_HOST, &host, 0);
    }
    if (g_strcmp0(scheme, "http") == 0)
        facts.scheme = SCHEME_HTTP;
    else if (g_strcmp0(scheme, "https") == 0)
        facts.scheme = SCHEME_HTTPS;
    else if (g_strcmp0(scheme, "file") == 0)
        facts.scheme = SCHEME_FILE;
    facts.loopback = host != NULL && host_is_loopback(host);
    curl_free(scheme);
    curl_free(host);
    curl_url_cleanup(parsed);
    return facts;
}

CURL *transfer_new(char error[CURL_ERROR_SIZE])
{
    g_autofree char *agent = g_strconcat(program_invocation_short_name, "/" TWICD_VERSION, NULL);
    CURL *curl = curl_easy_init();

    if (curl == NULL)
        g_error("libcurl cannot start");
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, agent);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    return curl;
}

static const char *variable(const char *name)
{
    const char *value = g_getenv(name);

    return value != NULL && value[0] != '\0' ? value : NULL;
}

/* Passes over a NULL, and a file that cannot be read: trusting less is safe, and the peer is then named. */
static void trust_all(CURL *curl, const char *const *files, size_t count)
{
    g_autoptr(GString) all = g_string_new(NULL);

    for (size_t i = 0; i < count; i++) {
        g_autofree char *text = NULL;

        if (files[i] != NULL && g_file_get_contents(files[i], &text, NULL, NULL))
            g_string_append_printf(all, "%s\n", text);
    }
    if (all->len > 0)
        curl_easy_setopt(curl, CURLOPT_CAINFO_BLOB,
                         (&(struct curl_blob){all->str, all->len, CURL_BLOB_COPY}));
}

void transfer_trust_also(CURL *curl, const char *file)
{
    const char *files[] = {NULL, file, variable("CURL_CA_BUNDLE"), variable("SSL_CERT_FILE")};

    if (files[1] == NULL && files[2] == NULL && files[3] == NULL)
        return;
    curl_easy_getinfo(curl, CURLINFO_CAINFO, &files[0]);
    trust_all(curl, files, G_N_ELEMENTS(files));
}

void transfer_trust(CURL *curl, const char *file)
{
    const char *of_curl = variable("CURL_CA_BUNDLE"), *of_openssl = variable("SSL_CERT_FILE");

    /* A machine may set one of the two variables for everyone, and a person the other. */
    if (file == NULL && of_curl != NULL && of_openssl != NULL)
        trust_all(curl, (const char *[]){of_curl, of_openssl}, 2);
    if (file == NULL)
        file = of_curl != NULL ? of_curl : of_openssl;
    if (file != NULL) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
}

static size_t receive(char *data, size_t size, size_t count, void *context)
{
    struct received *received = context;
    size_t len = size * count;

    if (len > received->limit - received->body->len)
        return 0;
    g_string_append_len(received->body, data, (gssize)len);
    return len;
}

CURLcode transfer_run(CURL *curl, struct received *received)
{
    g_string_truncate(received->body, 0);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, received);
    curl_easy_setopt(curl, CURLOPT_MAXFILESIZE_LARGE, (curl_off_t)received->limit);
    CURLcode result = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &received->status);
    return result == CURLE_WRITE_ERROR ? CURLE_FILESIZE_EXCEEDED : result;
}
