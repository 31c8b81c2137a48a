/* Who is told of alerts, and what they have been told. Passwords and secrets stay in PostgreSQL. */
#pragma once

#include "base/calendar.h"

struct receiver {
    int64_t id;
    char *name, *shown_url;
    char *email;      /* NULL for a webhook */
    char *last_error; /* NULL unless it is failing */
    bool sends_alerts, sends_changes, testing;
    int64_t changes_cursor;
    int64_t waiting;   /* notices */
    unsigned failures; /* in a row */
    time_t last_daily;
    time_t last_success, failing_since, not_before, waiting_since; /* 0 for none */
};

void receiver_free(void *receiver);

/* A standing alert for which notices have been queued. */
struct announcement {
    char *alert, *origin;
    int64_t count;
    time_t announced;
};

void announcement_free(void *announcement);
