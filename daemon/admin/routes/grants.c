#include "admin/cards/edit.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/card_lifecycle.h"

#define GRANTS_SHOWN_MAX 1000000

static bool grant_list(struct call *call)
{
    const char *card_text = call_text(call, "card"), *zone_name = call_text(call, "zone");
    size_t limit = (size_t)call_number(call, "limit", 1, GRANTS_SHOWN_MAX, 10000), total = 0;
    const struct card *only = NULL;
    const struct zone *zone = NULL;

    if ((card_text != NULL && (only = find_card(call, card_text)) == NULL)
        || (zone_name != NULL && (zone = find_zone(call, zone_name)) == NULL))
        return false;
    struct card_cursor cursor = card_index_from(call->site->cards, only != NULL ? only->id : 0);
    json_t *grants = json_array();

    for (const struct card *card;
         (card = card_cursor_next(&cursor)) != NULL && (only == NULL || card == only);) {
        for (size_t i = 0; i < card->grant_count && (only != NULL || !card->retired); i++) {
            if ((zone != NULL && !g_str_equal(card->grants[i].zone, zone->name)) || total++ >= limit)
                continue;
            json_t *view = json_pack("{s:o, s:s?}", "id", id_json(card->id), "name", card->name);

            json_object_update_new(view, grant_json(&card->grants[i]));
            json_array_append_new(grants, view);
        }
    }
    return call_reply_all(call, json_pack("{s:o, s:I}", "grants", grants, "total", (json_int_t)total));
}

static const char *terms(struct call *call, const struct grant *grant)
{
    GString *text = g_string_new(NULL);
    char date[DATE_TEXT_SIZE];

    if (grant->first_day != 0)
        g_string_append_printf(text, " from %s", date_format(grant->first_day, date));
    if (grant->last_day != 0)
        g_string_append_printf(text, " through %s", date_format(grant->last_day, date));
    if (grant->schedule != NULL)
        g_string_append_printf(text, ", %s", (char *)call_keep(call, schedule_format(grant->schedule)));
    return call_keep(call, g_string_free(text, FALSE));
}

static bool commit(struct call *call, const struct card *card, const struct zone *zone, const char *message)
{
    return edit_commit(call, card, (struct event){.kind = "admin", .zone = zone->name, .message = message});
}

static bool grant_add(struct call *call)
{
    const char *zone_name = call_required(call, "zone"), *hours = call_text(call, "schedule");
    struct schedule schedule;
    struct grant grant = {.first_day = call_date(call, "from"),
                          .last_day = call_date(call, "until"),
                          .schedule = hours != NULL ? &schedule : NULL};

    if (grant.last_day != 0 && grant.last_day < grant.first_day)
        call_reject(call, "The grant would end before it starts.");
    if (!call_input_ok(call) || (hours != NULL && !schedule_parse(hours, &schedule, &call->why)))
        return false;
    g_autoptr(card_t) card = edit_worker(call);
    const struct zone *zone = card != NULL ? find_zone(call, zone_name) : NULL;
    if (zone == NULL)
        return false;

    const struct grant *earlier = card_grant(card, zone->name);
    if (earlier != NULL)
        call_warn(call,
                  "This replaces the worker's earlier grant for zone %s%s. For several shifts, put "
                  "semicolons between them.",
                  zone->name, terms(call, earlier));
    if (zone->admits != ADMITS_GRANTED)
        call_warn(call, "Zone %s admits without a grant, so this one has no effect for now.", zone->name);
    if (grant.last_day != 0 && grant.last_day < wall_clock_at(call->now, call->site->rules->time_zone).date)
        call_warn(call, "The grant's last day has passed.");
    grant.zone = (char *)zone->name;
    card_add_grant(card, &grant);
    return commit(
        call, card, zone,
        call_format(call, "Granted %s zone %s%s.", card_title(call, card), zone->name, terms(call, &grant)));
}

static bool grant_remove(struct call *call)
{
    g_autoptr(card_t) card = edit_worker(call);
    const struct zone *zone = card != NULL ? find_zone(call, call->arguments[1]) : NULL;

    if (zone == NULL)
        return false;
    if (!card_remove_grant(card, zone->name))
        return call_refuse(call, 404, REASON_NO_GRANT, "Card %s has no grant for zone %s.",
                           card_title(call, card), zone->name);
    return commit(
        call, card, zone,
        call_format(call, "Removed the grant of %s for zone %s.", card_title(call, card), zone->name));
}

const struct route grant_routes[] = {
    {"POST", "/api/v1/cards/{card}/grants", ROLE_REGISTRAR, LANE_DATABASE, grant_add,
     "zone from until schedule", 0},
    {"DELETE", "/api/v1/cards/{card}/grants/{zone}", ROLE_REGISTRAR, LANE_DATABASE, grant_remove, "", 0},
    {"GET", "/api/v1/grants", ROLE_VIEWER, LANE_MEMORY, grant_list, "card zone limit", 0},
    {0},
};
