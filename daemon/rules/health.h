/* All that stops a gate now, or soon will, or needs a person's attention otherwise. The status, the console,
 * the metrics and the system log show this one list. */
#pragma once

#include "rules/reliance.h"

/* The kinds that tell of something that happened. They are stored, and stand until someone clears them. */
#define ALERT_WORKER_CANCELED "worker_canceled"
#define ALERT_ACCOUNT_LOCKED "account_locked"
#define ALERT_TAMPER "tamper"
#define ALERT_DATABASE_WENT_BACK "database_went_back"
#define ALERT_CARD_LOST "card_lost"
#define ALERT_CARD_CLONED "card_cloned"
#define ALERT_CARD_FORGED "card_forged"

/* Two of the kinds that end by themselves. */
#define ALERT_NOTIFY_FAILED "notify_failed"
#define ALERT_NOTIFY_STALLED "notify_stalled"

struct alert {
    const char *kind; /* one of alert_kinds */
    char *subject;    /* with the kind, tells it from the others while its message changes */
    char *message;
    struct advice advice;
    bool critical;      /* gates refuse, or soon will */
    time_t since;       /* 0 if unknown */
    int64_t id;         /* 0 for one that ends by itself */
    const char *reader; /* where it happened, or NULL. Lasts as long as the site. */
    int64_t count;      /* of its cause */
    time_t last;        /* of those, or 0 */
};

extern const char *const alert_kinds[]; /* ends with NULL */

/* What a node knows besides the site. */
struct node_state {
    int journal_error;   /* an errno, or 0 */
    int copy_error;      /* likewise, of the local copy */
    bool connected;      /* to the database */
    const char *cut_off; /* why the snapshot may not be used any more, or NULL */
    const char *foreign; /* why the database is not this site's any more, or NULL */
    time_t offline, max_offline;
    time_t stalled;         /* for how long events have waited with none being shipped */
    time_t tls_expires;     /* 0 if no listener uses TLS */
    time_t key_waited;      /* for how long a new version of the master key has waited for some node */
    bool key_behind;        /* this node has a newer version than the site */
    time_t silent_after;    /* 0: a silent reader is no alert */
    const GArray *lockouts; /* struct failed_matches */
    const struct reliances *reliances;

    unsigned waiting; /* files of the journal that are another site's */
    const char *waiting_for, *journal_folder;
    bool displaced; /* and the present site has no readers */
};

/* As struct alert, the critical ones first. */
GArray *health_check(const struct site *site, const struct node_state *node, time_t now);
