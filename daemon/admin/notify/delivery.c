/* The daemon calls no one. It hands each receiver's next notice to `twicctl notify`, and hears the result. */
#include "admin/console_url.h"
#include "admin/notify/announce.h"
#include "admin/notify/receivers.h"
#include "admin/notify/wording.h"
#include "admin/render.h"
#include "admin/routes/changes.h"
#include "rules/notices.h"
#include "store/tables/receivers.h"

#define CHANGES_PER_NOTICE 100

/* They wait in the feed itself. NULL if there are none. */
static json_t *next_changes(struct call *call, const struct receiver *receiver)
{
    json_auto_t *page =
        changes_json(call, (struct feed_place){receiver->changes_cursor, 0}, CHANGES_PER_NOTICE);

    return json_array_size(json_object_get(page, "changes")) > 0 ? notice_of_changes(page) : NULL;
}

static json_t *next_notice(struct call *call, const struct receiver *receiver)
{
    g_auto(rows_t) row = notice_first(call_db(call), receiver);

    if (!rows_next(&row))
        return receiver->sends_changes ? next_changes(call, receiver) : NULL;
    const char *id = row_text(&row);
    json_t *notice = json_loads(row_text(&row), 0, NULL);

    json_object_set_new(notice, "id", json_string(id));
    return notice;
}

/* Takes over `notice`, which may be NULL. */
static json_t *delivery_json(struct call *call, const struct receiver *receiver, json_t *notice)
{
    g_auto(blob_t) text = receiver_read_settings(call->store, call_db(call), receiver);
    json_t *settings = text.len > 0 ? json_loadb((const char *)text.data, text.len, 0, NULL) : NULL;

    return json_pack("{s:I, s:s, s:b, s:o?, s:o?}", "id", (json_int_t)receiver->id, "name", receiver->name,
                     "alerts", receiver->sends_alerts, "settings", settings, "notice", notice);
}

static bool is_program(struct call *call)
{
    return !call->principal.has_login
        || call_reject(call,
                       "This is for the delivery service. A browser is never given a receiver's secrets.");
}

/* A run that does not wait must see all that happened before it. */
static void catch_up(struct call *call)
{
    call_flush(call);
    feed_review(call->store, &call->why);
    announce_if_due(call->options);
    call_renew(call);
}

static bool notice_claim(struct call *call)
{
    const char *holder = call_phrase(call, "holder"), *name = call_text(call, "test");
    const struct receiver *tested = name != NULL ? find_receiver(call, name) : NULL;

    if (!is_program(call) || !call_input_ok(call) || (name != NULL && tested == NULL))
        return false;
    if (!store_is_connected(call->store))
        return refuse(&call->why, REASON_UNAVAILABLE, "The database cannot be reached.");
    if (holder == NULL && tested == NULL)
        catch_up(call);

    const GPtrArray *receivers = call->site->receivers->all;
    bool delivers = holder == NULL || (receivers->len > 0 && notifier_lease_take(call_db(call), holder));
    json_auto_t *deliveries = json_array();

    for (guint i = 0; i < receivers->len; i++) {
        const struct receiver *receiver = receivers->pdata[i];
        json_t *notice = NULL;

        if (tested != NULL && receiver != tested)
            continue;
        if (tested != NULL || (delivers && receiver->testing))
            notice = notice_of_test(call->now);
        else if (delivers && (holder == NULL || receiver_may_be_tried(receiver, call->now)))
            notice = next_notice(call, receiver);
        json_array_append_new(deliveries, delivery_json(call, receiver, notice));
    }
    return (call->db == NULL || db_ok(call->db, &call->why))
        && call_reply_all(call,
                          json_pack("{s:s?, s:s?, s:s, s:O}", "site",
                                    call->site->name[0] != '\0' ? call->site->name : NULL, "console",
                                    console_url(call), "time_zone",
                                    g_time_zone_get_identifier(call->site->rules->time_zone), "receivers",
                                    deliveries));
}

static bool notice_release(struct call *call)
{
    const char *holder = call_required(call, "holder");

    if (!is_program(call) || !call_input_ok(call))
        return false;
    notifier_lease_give_up(call_db(call), holder);
    return db_ok(call->db, &call->why) && call_say(call, "Another service may deliver now.");
}

static const struct receiver *receiver_by_id(const struct site *site, int64_t id)
{
    for (guint i = 0; i < site->receivers->all->len; i++) {
        const struct receiver *receiver = site->receivers->all->pdata[i];

        if (receiver->id == id)
            return receiver;
    }
    return NULL;
}

/* The log has tests, and the start and end of a run of failures. */
static bool commit_failure(struct call *call, const struct receiver *receiver, const char *error, bool test)
{
    struct event event = {.kind = "alert",
                          .reason = reason_word(REASON_UNAVAILABLE),
                          .message = call_format(call, "A %smessage to receiver %s failed. %s",
                                                 test ? "test " : "", receiver->name, error)};

    receiver_save_failure(&call->change, receiver, error, call->now + receiver_back_off(receiver));
    return call_commit(call, test || receiver->failures == 0 ? &event : NULL);
}

static bool notice_result(struct call *call)
{
    int64_t id = call_number(call, "receiver", 1, INT64_MAX, 0);
    const char *cursor = call_text(call, "cursor");
    struct feed_place place;
    const char *notice = call_text(call, "notice"), *error = call_text(call, "error");
    bool test = call_flag(call, "test");

    if (!is_program(call) || !call_begin(call))
        return false;
    const struct receiver *receiver = receiver_by_id(call->site, id);
    if (receiver == NULL)
        return refuse(&call->why, REASON_NOT_REGISTERED, "There is no receiver of that number.");
    if (test)
        receiver_save_testing(&call->change, receiver, false);
    if (error != NULL)
        return commit_failure(call, receiver, call_keep(call, text_clean(span_of_string(error), MESSAGE_MAX)),
                              test);
    if (notice != NULL)
        notice_delete(&call->change, receiver, notice);
    if (cursor != NULL && !cursor_parse(call, cursor, &place))
        return false;
    if (cursor != NULL && receiver->sends_changes && feed_continues(call->db, place))
        receiver_save_cursor(&call->change, receiver, place.position);
    receiver_save_success(&call->change, receiver);
    if (test)
        return call_commit_admin(call, NULL, "A test message was delivered to receiver %s.", receiver->name);
    return receiver->failures > 0
        ? call_commit_admin(call, NULL, "Messages reach receiver %s again.", receiver->name)
        : call_commit(call, NULL);
}

const struct route delivery_routes[] = {
    {"POST", "/api/v1/notices/claim", ROLE_NOTIFIER, LANE_DELIVERY, notice_claim, "holder test", 0},
    {"POST", "/api/v1/notices/release", ROLE_NOTIFIER, LANE_DELIVERY, notice_release, "holder", 0},
    {"POST", "/api/v1/notices/result", ROLE_NOTIFIER, LANE_DELIVERY, notice_result,
     "receiver notice cursor test error", 0},
    {0},
};
