/* Where a list is fetched from, and when. */
#pragma once

#include "site/list.h"

#define SOURCE_HOLD (10 * MINUTE) /* for the run that is fetching it */

struct source {
    int id;
    enum list_kind kind;
    char *url;
    char *md5_url, *etag, *last_modified, *last_error; /* may be NULL */
    uint8_t digest[SHA256_BYTES];                      /* of what it gave last */
    time_t last_success, last_attempt, not_before;     /* 0 for never */
    unsigned failures;                                 /* in a row */
    bool rise_since_success;
};

void source_free(void *source);

/* `list` is the list in force if the source gave it, else NULL. */
time_t source_next_due(const struct source *source, const struct list *list, int marsec, time_t now);

/* How long to leave a source alone after one more failure. `asked` is its Retry-After, or 0. */
time_t source_back_off(const struct source *source, time_t asked);
