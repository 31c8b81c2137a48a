#include "admin/alerts.h"
#include "admin/call.h"
#include "admin/notify/announce.h"
#include "admin/render.h"
#include "store/tables/alerts.h"

#define FLUSH_MS 250

static json_t *alerts_json(const GArray *alerts)
{
    json_t *list = json_array();

    for (guint i = 0; i < alerts->len; i++) {
        const struct alert *alert = &g_array_index(alerts, struct alert, i);

        json_array_append_new(list,
                              json_pack("{s:o, s:s, s:s, s:s, s:o, s:s?, s:I}", "id",
                                        alert->id != 0 ? json_integer(alert->id) : json_null(), "kind",
                                        alert->kind, "severity", alert->critical ? "critical" : "warning",
                                        "message", alert->message, "time", time_json(alert->since), "reader",
                                        alert->reader, "count", (json_int_t)alert->count));
        add_advice(json_array_get(list, i), &alert->advice);
    }
    return list;
}

static json_t *counts_json(const struct site *site)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);
    json_int_t verified = 0, anchors = 0;

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;)
        verified += card->proof != NULL;
    for (guint i = 0; i < site->certificates->all->len; i++)
        anchors +=
            ((const struct known_certificate *)site->certificates->all->pdata[i])->role == CERTIFICATE_ANCHOR;
    return json_pack("{s:I, s:I, s:i, s:i, s:I, s:i, s:i, s:i}", "cards",
                     (json_int_t)card_index_count(site->cards), "verified", verified, "readers",
                     (int)site->perimeter->readers->len, "zones", (int)site->perimeter->zones->len, "anchors",
                     anchors, "sources", (int)site->sources->all->len, "users", (int)site->users->all->len,
                     "receivers", (int)site->receivers->all->len);
}

static bool status_show(struct call *call)
{
    struct verdict late;

    /* A suspect card raises its alert as its event is shipped. */
    if (store_is_connected(call->store))
        store_flush(call->store, FLUSH_MS, &late);
    call_renew(call);

    g_autoptr(GArray) alerts = alerts_find(call->options, call->site, call->now);
    const struct journal *journal = store_journal(call->store);
    bool connected = store_is_connected(call->store);

    return call_reply_all(
        call,
        json_pack("{s:b, s:s, s:s, s:o, s:s, s:o, s:o, s:{s:b, s:I}, s:{s:b, s:I}, s:o, s:o}", "ok",
                  alerts->len == 0, "version", TWICD_VERSION, "node", journal_node(journal), "time",
                  time_json(call->now), "time_zone", g_time_zone_get_identifier(call->site->rules->time_zone),
                  "marsec", marsec_json(call->site), "lists", lists_json(call), "database", "connected",
                  connected, "offline_seconds",
                  (json_int_t)(connected ? 0 : store_offline_ms(call->store) / 1000), "journal", "ok",
                  journal_error(journal) == 0, "backlog", (json_int_t)store_backlog(call->store), "counts",
                  counts_json(call->site), "alerts", alerts_json(alerts)));
}

static bool alerts_clear(struct call *call)
{
    int64_t id = call_number(call, "id", 1, INT64_MAX, 0);

    if (!call_begin(call))
        return false;
    announce(&call->change, call->options); /* or one that is cleared quickly would reach no one */
    size_t cleared = alert_clear(&call->change, id);
    if (!db_ok(call->db, &call->why))
        return false;
    if (cleared == 0 && id != 0)
        return refuse(&call->why, REASON_NOT_REGISTERED, "No alert has that number.")
            || advise(&call->why, advice_to("alert_list"));
    call_reply(call, "cleared", json_integer((json_int_t)cleared));
    return cleared == 0
        ? call_say(call, "There is no alert to clear. Those about a present state end with it.")
        : call_commit_admin(call, NULL, "Cleared %s.", counted(call, cleared, "alert"));
}

const struct route status_routes[] = {
    {"GET", "/api/v1/status", ROLE_PERSON, LANE_MEMORY, status_show, "", 0},
    {"POST", "/api/v1/alerts/clear", ROLE_GUARD, LANE_DATABASE, alerts_clear, "id", 0},
    {0},
};
