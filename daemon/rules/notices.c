#include "rules/notices.h"

#include <stdlib.h>
#include <string.h>

#define REPEAT_AFTER (15 * MINUTE)
#define BACK_OFF_FIRST ((time_t)2)
#define BACK_OFF_MOST (5 * MINUTE)

/* A warning that turns critical is news. */
char *alert_key(const struct alert *alert)
{
    return g_strjoin(" ", alert->kind, alert->critical ? "critical" : "warning", alert->subject, NULL);
}

static int by_id(const void *a, const void *b)
{
    int64_t first = (*(const struct alert *const *)a)->id, second = (*(const struct alert *const *)b)->id;

    return (first > second) - (first < second);
}

static bool is_about_a_node(const struct announcement *announcement)
{
    static const char *const kinds[] = {"journal",      "local_copy",   "database", "records_waiting",
                                        "tls_expiring", "key_rotation", NULL};
    g_autofree char *kind = g_strndup(announcement->alert, strcspn(announcement->alert, " "));

    return g_strv_contains(kinds, kind);
}

/* One node's full disk is no other node's to call off, unless that node may be gone for good. An alert about
 * the site is left to its origin only while that runs: two nodes whose clocks or settings differ would
 * otherwise raise it and call it off in turns. */
static bool may_call_off(const struct announcement *announcement, const char *origin, GPtrArray *running,
                         time_t now)
{
    if (g_str_equal(announcement->origin, origin) || labs(now - announcement->announced) >= DAY)
        return true;
    return !is_about_a_node(announcement)
        && (running == NULL
            || !g_ptr_array_find_with_equal_func(running, announcement->origin, g_str_equal, NULL));
}

/* Times are compared both ways, so that a clock that was set back holds nothing up. */
struct news news_find(const GArray *alerts, const GPtrArray *announcements, const char *origin,
                      GPtrArray *running, time_t now)
{
    g_autoptr(GHashTable) unmatched = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    struct news news = {g_ptr_array_new(), g_ptr_array_new()};

    for (guint i = 0; i < announcements->len; i++)
        g_hash_table_insert(unmatched, ((struct announcement *)announcements->pdata[i])->alert,
                            announcements->pdata[i]);
    for (guint i = 0; i < alerts->len; i++) {
        struct alert *alert = &g_array_index(alerts, struct alert, i);
        char *key = alert_key(alert);
        const struct announcement *before = g_hash_table_lookup(unmatched, key);

        g_hash_table_remove(unmatched, key);
        if (g_hash_table_add(seen, key)
            && (before == NULL
                || (alert->count > before->count && labs(now - before->announced) >= REPEAT_AFTER)))
            g_ptr_array_add(news.alerts, alert);
    }
    g_ptr_array_sort(news.alerts, by_id);

    for (guint i = 0; i < announcements->len; i++) {
        struct announcement *announcement = announcements->pdata[i];

        if (g_hash_table_contains(unmatched, announcement->alert)
            && may_call_off(announcement, origin, running, now))
            g_ptr_array_add(news.ended, announcement);
    }
    return news;
}

void news_free(struct news *news)
{
    g_ptr_array_unref(news->alerts);
    g_ptr_array_unref(news->ended);
}

/* That delivery does not work could be delivered only once it is no longer true. */
bool receiver_hears_of(const struct receiver *receiver, const struct alert *alert)
{
    return receiver->sends_alerts && !g_str_equal(alert->kind, ALERT_NOTIFY_STALLED)
        && !(g_str_equal(alert->kind, ALERT_NOTIFY_FAILED) && g_str_equal(alert->subject, receiver->name));
}

bool receiver_daily_due(const struct receiver *receiver, time_t now)
{
    return receiver->sends_alerts && labs(now - receiver->last_daily) >= DAY;
}

bool receiver_may_be_tried(const struct receiver *receiver, time_t now)
{
    return receiver->not_before <= now || receiver->not_before > now + BACK_OFF_MOST;
}

time_t receiver_back_off(const struct receiver *receiver)
{
    return MIN(BACK_OFF_FIRST << MIN(receiver->failures, 8U), BACK_OFF_MOST);
}
