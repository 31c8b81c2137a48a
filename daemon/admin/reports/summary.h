/* What the log says of one period. It is counted from the events as they are verified, so that the report has
 * no figure that the exported log lacks. */
#pragma once

#include "rules/list_gaps.h"
#include "store/log/log.h"

#define SUMMARY_ENTRIES_LISTED 1000
#define SUMMARY_UPDATES_LISTED 20000
#define SUMMARY_REPORT_ROWS 200 /* readers choose their own words, so there may be any number */

struct answers {
    int64_t granted, refused;
};

/* The first events of a kind, and how many there were. */
struct listing {
    GPtrArray *records; /* GBytes, for listing_event */
    int64_t count;
};

struct marsec_change {
    time_t when, notified;
    int from, to;
    char *actor;
    time_t updated; /* when a CCL first came after it, or 0 */
};

struct exception_term {
    char *id, *name, *reason, *actor;
    time_t start, until;
    time_t ended;     /* before `until`, or 0 */
    time_t run_start; /* of the first, where one took another's place */
    int64_t entries;  /* in the period */
};

struct summary {
    struct period period;
    GTimeZone *zone;
    time_t first_event; /* of the whole log, or 0 */

    /* Entries: the daemon's decisions, at a reader or a guard's post. */
    struct answers entries, by_mode[MODE_COUNT + 1]; /* the last has those that gave no mode */
    GTree *by_reader, *by_reason;                    /* struct answers */
    GHashTable *cards;                               /* the ids of those granted */
    /* Of those granted. */
    int64_t by_guard, by_old_list, under_exception, inspected, incomplete;

    /* What readers decided themselves and reported later. */
    GTree *reports; /* struct answers by reader, kind and result, with line breaks between */
    int64_t reports_left_out;
    struct answers off_line;

    struct answers cin_lookups, key_lookups, status_lookups;
    struct listing decisions, list_events;
    int64_t ccl_updates, older_ccls, refused_logins, backups;
    bool began_with_older_ccl;

    /* These are of the whole log, oldest first, since one may reach into the period. */
    GArray *changes;    /* struct marsec_change */
    GPtrArray *terms;   /* struct exception_term */
    GHashTable *newest; /* of `terms`, by card */
    struct ccl_history *ccls;
};

struct summary *summary_new(struct period period, GTimeZone *zone);
/* Takes every event of the log, in order. */
void summary_add(void *summary, const struct event *event);
void summary_free(struct summary *summary);

struct event listing_event(const struct listing *listing, guint place);

/* From when its 12 hours count. */
time_t marsec_change_start(const struct marsec_change *change);
bool summary_has_change(const struct summary *summary, const struct marsec_change *change);
time_t exception_term_end(const struct exception_term *term);
bool summary_has_term(const struct summary *summary, const struct exception_term *term);
