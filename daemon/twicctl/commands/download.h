/* Fetching one file from a list source: HTTPS, HTTP or file. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

struct download_request {
    const char *url;
    const char *etag, *last_modified; /* of the copy that we hold, or "" */
    const char *ca_file;              /* or NULL */
    size_t max_bytes;
    long max_seconds; /* for each try, redirects included */
};

struct download {
    GString *body;
    bool not_modified;
    char *etag, *last_modified; /* or NULL */
    long retry_after;           /* after a failure: the seconds that the server asked for, or 0 */
};

/* Tries again, briefly, after a failure that may pass. Clear `out` whatever the result. */
bool download_fetch(const struct download_request *request, struct download *out, struct verdict *why);
void download_clear(struct download *download);

typedef struct download download_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(download_t, download_clear)
