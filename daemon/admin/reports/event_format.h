/* An event of the log as JSON, CSV or a line of text. Each ends with the marking: a line of its own would be
 * taken for an event. Times are in `zone`, or in UTC if that is NULL. */
#pragma once

#include <jansson.h>

#include "store/log/log.h"

struct event_format {
    const char *name;
    bool always_local;            /* it is for people, and needs a zone */
    void (*header)(GString *out); /* may be NULL */
    void (*append)(GString *out, const struct logged_event *logged, GTimeZone *zone);
};

/* "text", "csv" or "jsonl". NULL for any other. */
const struct event_format *event_format_find(const char *name);

json_t *event_json(const struct logged_event *logged, GTimeZone *zone);
