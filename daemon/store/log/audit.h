/* Verifying the chain of events, and dropping the months that need no longer be kept. */
#pragma once

#include "store/log/head.h"
#include "store/store.h"

#define AUDIT_MAX_FAULTS 100 /* that are named; the rest are only counted */

struct audit_fault {
    int64_t position;
    char message[MESSAGE_MAX];
};

struct audit {
    int64_t events, first, last;
    struct log_head head; /* if there is no fault */
    size_t fault_count;
    struct audit_fault faults[AUDIT_MAX_FAULTS];
};

/* Each member may be NULL. */
struct audit_options {
    const struct log_head *kept;                             /* must be in the log */
    void (*visit)(void *context, const struct event *event); /* is shown each event, in order */
    void *context;
};

/* False only if it could not be done. */
bool audit_log(struct store *store, struct db *db, const struct audit_options *options, struct audit *out,
               struct verdict *why);

/* Drops whole months, oldest first, and logs each. A month that does not verify is kept. */
bool audit_drop_old_months(struct store *store, struct db *db, time_t now, struct verdict *why);
