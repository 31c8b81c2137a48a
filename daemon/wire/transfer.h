/* What every HTTP client here shares of libcurl. */
#pragma once

#include <curl/curl.h>
#include <glib.h>
#include <stdbool.h>

enum {
    HTTP_OK = 200,
    HTTP_NOT_MODIFIED = 304,
    HTTP_UNAUTHORIZED = 401,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_REQUEST_TIMEOUT = 408,
    HTTP_TOO_LARGE = 413,
    HTTP_TOO_MANY_REQUESTS = 429,
    HTTP_SERVER_ERROR = 500,
};

struct url_facts {
    enum {
        SCHEME_OTHER, /* or no URL at all */
        SCHEME_HTTP,
        SCHEME_HTTPS,
        SCHEME_FILE,
    } scheme;
    bool loopback;
};

/* By libcurl's own parser, so that what is checked is what would be contacted. */
struct url_facts url_examine(const char *url);

/* A handle for HTTP and HTTPS that follows no redirect. `error` must outlive it. */
CURL *transfer_new(char error[CURL_ERROR_SIZE]);

/* Trusts only `file`; if that is NULL, $CURL_CA_BUNDLE and $SSL_CERT_FILE; failing those, the system's
 * CAs. */
void transfer_trust(CURL *curl, const char *file);
/* For peers that are not twicd: the system's CAs, those two variables, and `file` unless it is NULL. */
void transfer_trust_also(CURL *curl, const char *file);

struct received {
    GString *body;
    size_t limit;
    long status;
};

/* A body past the limit gives CURLE_FILESIZE_EXCEEDED. */
CURLcode transfer_run(CURL *curl, struct received *received);
