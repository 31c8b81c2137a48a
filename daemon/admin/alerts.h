/* All that needs a person's attention, for `status`, the metrics and the system log. */
#pragma once

#include "admin/service.h"

struct alert {
    const char *kind; /* one of alert_kinds */
    char *subject;    /* with the kind, tells it from the others while its message changes */
    char *message;
    struct advice advice;
    bool critical; /* gates refuse, or soon will */
    time_t since;  /* 0 if unknown */
    int64_t id;    /* 0 for one that ends by itself */
};

extern const char *const alert_kinds[]; /* ends with NULL */

/* As struct alert, the critical ones first. Needs no database. */
GArray *alerts_find(const struct admin_options *options, const struct site *site, time_t now);

/* Whether some answer depends on the CCL or the VCCL. */
bool list_is_needed(const struct site *site, enum list_kind kind);
/* The last moment at which a list of any kind may be used, or 0 for a CRL that names none. */
time_t list_deadline(const struct site *site, const struct list *list);
