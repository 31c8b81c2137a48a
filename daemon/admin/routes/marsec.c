#include "store/tables/marsec.h"
#include "admin/call.h"
#include "admin/render.h"
#include "rules/list_age.h"

#define NOTICE_MAX_DAYS 30 /* an older one is a mistyped date */
#define NOTICE_SKEW (10 * MINUTE)

json_t *marsec_json(const struct site *site)
{
    return json_pack("{s:i, s:o, s:o, s:s?}", "level", site->marsec.level, "since",
                     time_json(site->marsec.since), "notified", time_json(site->marsec.notified), "actor",
                     site->marsec.since != 0 ? site->marsec.actor : NULL);
}

static bool marsec_show(struct call *call)
{
    return call_reply_all(call, marsec_json(call->site));
}

static void tell_of_readers(struct call *call, const struct site *after)
{
    json_t *stopped = json_array();
    char own[MODES_TEXT_SIZE], allowed[MODES_TEXT_SIZE];
    int level = after->marsec.level;

    for (guint i = 0; i < after->perimeter->readers->len; i++) {
        const struct reader *reader = after->perimeter->readers->pdata[i];

        if (!reader->enabled || reader_modes_at(reader, level) != 0)
            continue;
        json_array_append_new(stopped,
                              json_pack("{s:s, s:s}", "reader", reader->name, "zone", reader->zone->name));
        call_warn(call,
                  "Reader %s stops: its modes are %s, and zone %s allows %s at MARSEC %d. Send its traffic "
                  "to another gate, or post a guard.",
                  reader->name, modes_format(reader->modes, own), reader->zone->name,
                  modes_format(reader->zone->modes[level - 1], allowed), level);
    }
    call_reply(call, "stopped", stopped);
}

static void tell_of_list(struct call *call, const struct site *after, enum list_kind kind)
{
    const struct list *list = after->canceled[kind];
    const char *gates = kind == LIST_CCL ? "Every gate" : "Every CIN check";
    const char *effect = list != NULL && after->rules->warn_when_stale ? "goes by an old list" : "stops";
    char left[DURATION_TEXT_SIZE];
    struct verdict why;

    if (!list_is_needed(after, kind))
        return;
    if (!list_check_age(kind, list, after->marsec.level, call->now, &why)) {
        call_warn(call, "%s %s at once. %s", gates, effect, why.message);
        call_advise(call, list != NULL ? advice_to("list_update") : why.advice);
    } else if (list != NULL && list->age.rise != 0) {
        call_warn(call, "%s %s in %s, at %s, unless the %s is updated.", gates, effect,
                  duration_format(list_deadline(after, list, call->now) - call->now, left),
                  local_time(call, list_deadline(after, list, call->now)), list_kind_title(kind));
        call_advise(call, advice_to("list_update"));
    }
}

static time_t read_notice(struct call *call)
{
    time_t notified = call_time(call, "notified", false);

    if (notified > call->now + NOTICE_SKEW)
        call_reject(call, "The notice cannot have come at %s, which is in the future.",
                    local_time(call, notified));
    if (notified != 0 && notified < call->now - NOTICE_MAX_DAYS * DAY)
        call_reject(call, "The notice would have come at %s, over %d days ago. Check the date.",
                    local_time(call, notified), NOTICE_MAX_DAYS);
    return MIN(notified, call->now);
}

static bool commit(struct call *call, int level, int previous, time_t notified)
{
    json_auto_t *detail = json_pack("{s:i, s:o}", "previous", previous, "notified", time_json(notified));
    const char *what = level == previous
        ? call_format(call, "The MARSEC level stays at %d.", level)
        : call_format(call, "%s the MARSEC level from %d to %d.", level > previous ? "Raised" : "Lowered",
                      previous, level);

    if (notified != 0)
        what = call_format(call, "%s The Coast Guard's notice came at %s.", what, local_time(call, notified));
    return call_commit(call,
                       &(struct event){.kind = "marsec",
                                       .marsec = event_digit(level),
                                       .message = what,
                                       .detail = call_keep(call, json_dumps(detail, JSON_COMPACT))});
}

/* With the present level, it adds or corrects the time of the notice. */
static bool marsec_set(struct call *call)
{
    int level = (int)call_number(call, "level", 1, MARSEC_LEVELS, 0);
    time_t notified = read_notice(call);
    bool dry_run = call_flag(call, "dry_run");

    if (level == 0)
        return call_reject(call, "Give the MARSEC level: 1, 2 or 3.");
    if (!call_begin(call))
        return false;
    const struct marsec *before = &call->site->marsec;
    int previous = before->level;
    bool has_notice =
        notified != 0 && (level != previous || (before->since != 0 && notified != before->notified));

    if (level != previous)
        marsec_save(&call->change, level);
    if (has_notice)
        marsec_save_notice(&call->change, notified);
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);

    call_reply_all(call, json_pack("{s:i, s:i, s:[]}", "level", level, "previous", previous, "warnings"));
    tell_of_list(call, after, LIST_CCL);
    tell_of_list(call, after, LIST_VCCL);
    tell_of_readers(call, after);
    if (level == previous && (dry_run || !has_notice))
        return call_say(call, "The MARSEC level is %d already.", level);
    if (dry_run)
        return call_say(call, "The MARSEC level would go from %d to %d. Nothing was changed.", previous,
                        level);
    return commit(call, level, previous, notified);
}

const struct route marsec_routes[] = {
    {"GET", "/api/v1/marsec", ROLE_VIEWER, LANE_MEMORY, marsec_show, "", 0},
    {"PUT", "/api/v1/marsec", ROLE_ADMIN, LANE_DATABASE, marsec_set, "level notified dry_run", 0},
    {0},
};
