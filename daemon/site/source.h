/* Where a list is fetched from, and how that has gone. */
#pragma once

#include "site/list.h"

struct source {
    int id;
    enum list_kind kind;
    char *url;
    char *md5_url, *etag, *last_modified, *last_error; /* may be NULL */
    uint8_t digest[SHA256_BYTES];                      /* of what it gave last */
    time_t last_success, last_attempt, not_before;     /* 0 for never */
    unsigned failures;                                 /* in a row */
    bool rise_since_success;
    bool requested; /* by a person, and there is no result yet */
};

void source_free(void *source);
