#include "admin/notify/announce.h"

#include "admin/alerts.h"
#include "admin/notify/wording.h"
#include "rules/notices.h"
#include "store/log/head.h"
#include "store/tables/nodes.h"
#include "store/tables/receivers.h"

#define SINGLY_MAX 10 /* more of one kind and reader at once, as when a switch fails, make one notice */

/* Takes over `notice`. */
static void queue(struct change *change, const struct receiver *receiver, json_t *notice)
{
    g_autofree char *content = json_dumps(notice, JSON_COMPACT);

    notice_insert(change, receiver, content);
    json_decref(notice);
}

static GPtrArray *group_of(GHashTable *groups, const struct alert *alert)
{
    g_autofree char *key = g_strjoin(" ", alert->kind, alert->reader, NULL);

    if (!g_hash_table_contains(groups, key))
        g_hash_table_insert(groups, g_strdup(key), g_ptr_array_new());
    return g_hash_table_lookup(groups, key);
}

static void group_free(void *group)
{
    g_ptr_array_unref(group);
}

static void queue_alerts(struct change *change, const struct receiver *receiver, const GPtrArray *alerts)
{
    g_autoptr(GHashTable) groups = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, group_free);

    for (guint i = 0; i < alerts->len; i++) {
        if (receiver_hears_of(receiver, alerts->pdata[i]))
            g_ptr_array_add(group_of(groups, alerts->pdata[i]), alerts->pdata[i]);
    }
    for (guint i = 0; i < alerts->len; i++) {
        const GPtrArray *group = group_of(groups, alerts->pdata[i]), alone = {&alerts->pdata[i], 1};

        if (group->len > SINGLY_MAX ? group->pdata[0] == alerts->pdata[i]
                                    : receiver_hears_of(receiver, alerts->pdata[i]))
            queue(change, receiver, notice_of_alerts(group->len > SINGLY_MAX ? group : &alone, change->now));
    }
}

static void queue_daily(struct change *change, const struct receiver *receiver, size_t alerts)
{
    char text[LOG_HEAD_TEXT_SIZE];
    struct log_head head;
    struct verdict why;
    bool intact = log_head_read(change->db, store_keys(change->store), &head, &why);

    queue(change, receiver, notice_of_day(alerts, intact ? log_head_format(&head, text) : NULL, change->now));
    receiver_save_daily(change, receiver);
}

static void save_announced(struct change *change, const char *origin, const GPtrArray *alerts)
{
    for (guint i = 0; i < alerts->len; i++) {
        const struct alert *alert = alerts->pdata[i];
        g_autofree char *key = alert_key(alert);

        announcement_save(change, key, origin, alert->count);
    }
}

void announce(struct change *change, const struct admin_options *options)
{
    const struct site *site = change->before;

    if (site->receivers->all->len == 0)
        return;
    g_autofree char *origin = node_name(options->store);
    g_autoptr(GArray) alerts = alerts_find(options, site, change->now);
    g_autoptr(GPtrArray) running = nodes_running(change->db);
    g_auto(news_t) news = news_find(alerts, site->announcements->all, origin, running, change->now);

    for (guint i = 0; i < site->receivers->all->len; i++) {
        const struct receiver *receiver = site->receivers->all->pdata[i];

        queue_alerts(change, receiver, news.alerts);
        if (receiver_daily_due(receiver, change->now))
            queue_daily(change, receiver, alerts->len);
    }
    save_announced(change, origin, news.alerts);
    for (guint i = 0; i < news.ended->len; i++)
        announcement_delete(change, news.ended->pdata[i]);
}

/* The snapshot learns late that a node has stopped, so that is left for announce() to ask. */
static bool is_due(const struct admin_options *options, const struct site *site, time_t now)
{
    g_autofree char *origin = node_name(options->store);
    g_autoptr(GArray) alerts = alerts_find(options, site, now);
    g_auto(news_t) news = news_find(alerts, site->announcements->all, origin, NULL, now);
    bool due = news.alerts->len > 0 || news.ended->len > 0;

    for (guint i = 0; i < site->receivers->all->len; i++)
        due |= receiver_daily_due(site->receivers->all->pdata[i], now);
    return due;
}

/* After a failure the same is due the next time. */
void announce_if_due(const struct admin_options *options)
{
    const struct site *site = store_site(options->store);
    bool due = site->receivers->all->len > 0 && store_is_connected(options->store)
        && is_due(options, site, time(NULL));
    struct change change;
    struct verdict why;

    shared_unref(site);
    if (!due)
        return;
    struct db *db = store_borrow(options->store);

    if (change_begin(&change, options->store, db, NULL))
        announce(&change, options);
    if (change.parts != 0)
        change_commit(&change, &why);
    change_free(&change);
    store_give_back(options->store, db);
}

void announce_to_new(struct change *change, const struct admin_options *options,
                     const struct receiver *receiver)
{
    const struct site *site = change->before;
    g_autofree char *origin = node_name(options->store);
    g_autoptr(GArray) alerts = alerts_find(options, site, change->now);
    g_autoptr(GPtrArray) nothing = g_ptr_array_new();
    g_auto(news_t) news = news_find(alerts, nothing, origin, NULL, change->now);

    announce(change, options);
    queue_alerts(change, receiver, news.alerts);
    if (site->receivers->all->len > 0)
        return;
    /* What was announced before was for receivers that are gone. */
    for (guint i = 0; i < site->announcements->all->len; i++)
        announcement_delete(change, site->announcements->all->pdata[i]);
    save_announced(change, origin, news.alerts);
}
