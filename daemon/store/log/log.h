/* Reading the events table. */
#pragma once

#include "store/log/chain.h"

/* A member that is 0 or NULL does not filter. */
struct log_filter {
    time_t since, until; /* `until` is not included */
    const char *id, *cin, *reader;
    const char *search; /* words that must each be in the event's name, id or CIN */
    bool refused;
    const char *kinds;     /* joined by commas */
    int64_t after, before; /* positions, neither included */
    int64_t limit;
    bool newest_first;
};

struct logged_event {
    struct chain_place place;
    struct span link;
    struct event event;
    char digits[EVENT_FIELDS][8]; /* the text of the fields that are stored as numbers */
};

#define LOGGED_EVENT_COLUMNS "position, month, time, node, sequence, link, " EVENT_COLUMNS

/* A table of the months that the log has. */
#define EVENT_MONTHS                                                                                         \
    "(SELECT to_date(relname, '\"events_\"YYYY_MM') AS month FROM pg_class JOIN pg_inherits "                \
    "ON inhrelid = pg_class.oid WHERE inhparent = 'events'::regclass OFFSET 0) AS months"

struct rows log_select(struct db *db, const struct log_filter *filter);
/* `out` points into the row. */
void logged_event_read(struct rows *row, struct logged_event *out);

/* 0 if there is no event. */
int64_t log_last_position(struct db *db);
