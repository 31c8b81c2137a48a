/* When a receiver is told of an alert, and when a delivery is tried again. */
#pragma once

#include "rules/health.h"
#include "site/receiver.h"

/* How the alerts that stand differ from those that were announced. */
typedef struct news {
    GPtrArray *alerts; /* struct alert: new or repeated, in the order in which they were raised */
    GPtrArray *ended;  /* struct announcement */
} news_t;

/* `origin` names the node that found `alerts`, and `running` the nodes that are up, or is NULL for none. The
 * result points into the first two arrays. */
struct news news_find(const GArray *alerts, const GPtrArray *announcements, const char *origin,
                      GPtrArray *running, time_t now);
void news_free(struct news *news);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(news_t, news_free)

/* What an announcement knows the alert by. The caller frees it. */
char *alert_key(const struct alert *alert);

bool receiver_hears_of(const struct receiver *receiver, const struct alert *alert);
bool receiver_daily_due(const struct receiver *receiver, time_t now);
bool receiver_may_be_tried(const struct receiver *receiver, time_t now);
/* How long to leave it alone after one more failure. */
time_t receiver_back_off(const struct receiver *receiver);
