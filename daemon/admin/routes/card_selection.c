/* One action on many workers, in one change. Each worker gets an event of their own. */
#include "admin/cards/edit.h"
#include "admin/cards/terms.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/card_lifecycle.h"
#include "rules/rights.h"
#include "store/tables/cards.h"

#define SELECTION_MAX 10000

struct selection {
    struct call *call;
    const char *note, *employer;
    const struct zone *zone;
    struct grant grant;
};

/* Each changes a copy, and gives the event's message; or NULL if there is nothing to do for that worker. */
static const char *suspend(const struct selection *selection, struct card *card, const char *title)
{
    if (card->suspended && card->settled & FIELD_SUSPENDED)
        return NULL;
    card_set_suspended(card);
    return call_format(selection->call, "Suspended card %s%s%s.", title, selection->note != NULL ? ": " : "",
                       selection->note != NULL ? selection->note : "");
}

/* Only a suspension: a lost card is accepted again one at a time, with the card in hand. */
static const char *resume(const struct selection *selection, struct card *card, const char *title)
{
    if (card_next_bar(card) != BAR_SUSPENSION)
        return NULL;
    card_lift_bar(card, selection->call->now);
    return call_format(selection->call, "Ended the suspension of card %s.", title);
}

static const char *grant(const struct selection *selection, struct card *card, const char *title)
{
    card_add_grant(card, &selection->grant);
    return call_format(selection->call, "Granted %s zone %s%s.", title, selection->zone->name,
                       grant_terms_text(selection->call, &selection->grant));
}

static const char *withdraw(const struct selection *selection, struct card *card, const char *title)
{
    return right_withdraw(selection->call->site, card, selection->zone->name)
        ? call_format(selection->call, "Removed the grant of %s for zone %s.", title, selection->zone->name)
        : NULL;
}

static const char *set_employer(const struct selection *selection, struct card *card, const char *title)
{
    if (g_strcmp0(card->employer, selection->employer) == 0)
        return NULL;
    const char *message =
        call_format(selection->call, "Changed card %s. The employer was \"%s\" and is now \"%s\".", title,
                    card->employer != NULL ? card->employer : "", selection->employer);

    card_set_employer(card, selection->employer);
    return message;
}

static const struct action {
    const char *name, *done;
    const char *(*apply)(const struct selection *selection, struct card *card, const char *title);
    const char *members; /* besides action and cards; the first is needed, unless it is a note */
} actions[] = {
    {"suspend", "Suspended", suspend, "note"},
    {"resume", "Ended the suspension of", resume, ""},
    {"grant", "Granted the zone to", grant, "zone from until schedule"},
    {"withdraw", "Took the zone from", withdraw, "zone"},
    {"set_employer", "Changed the employer of", set_employer, "employer"},
};

static const struct action *read_action(struct call *call)
{
    const char *name = call_required(call, "action"), *member;
    const struct action *action = actions;
    json_t *value;

    while (!g_str_equal(action->name, name)) {
        if (++action == actions + G_N_ELEMENTS(actions)) {
            call_reject(call, "The action is suspend, resume, grant, withdraw or set_employer.");
            return NULL;
        }
    }
    g_auto(GStrv) members = g_strsplit(action->members, " ", -1);
    json_object_foreach(call->input, member, value)
    {
        if (!g_str_equal(member, "action") && !g_str_equal(member, "cards")
            && !g_strv_contains((const char *const *)members, member))
            call_reject(call, "\"%s\" does not go with %s.", member, name);
    }
    if (members[0] != NULL && action->apply != suspend && call_phrase(call, members[0]) == NULL)
        call_reject(call, "\"%s\" is needed.", members[0]);
    return action;
}

/* Each worker's present card, once. */
static bool find_workers(struct call *call, const json_t *names, GPtrArray *workers)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        const struct card *card = find_card(call, name != NULL ? name : "");

        if (card == NULL)
            return refuse(&call->why, call->why.reason, "Nothing was changed. %s", call->why.message);
        card = card_current(call->site, card);
        if (!card->removed && g_hash_table_add(seen, (void *)card))
            g_ptr_array_add(workers, (void *)card);
    }
    return true;
}

static bool apply(const struct selection *selection, const struct action *action, const GPtrArray *workers)
{
    struct call *call = selection->call;
    g_autoptr(GPtrArray) changed = g_ptr_array_new_with_free_func((GDestroyNotify)card_unref);

    for (guint i = 0; i < workers->len; i++) {
        g_autoptr(card_t) card = card_copy(workers->pdata[i]);
        struct event event = {.kind = "admin",
                              .zone = selection->zone != NULL ? selection->zone->name : NULL,
                              .message = action->apply(selection, card, card_title(call, card))};
        struct subject_text text;

        if (event.message == NULL)
            continue;
        event_set_card(&event, card, &text);
        change_record(&call->change, &event);
        g_ptr_array_add(changed, g_steal_pointer(&card));
    }
    size_t unchanged = workers->len - changed->len;

    cards_save(&call->change, changed);
    return call_commit_admin(call, NULL, "%s %s%s.", action->done, counted(call, changed->len, "worker"),
                             unchanged > 0 ? call_format(call, "; %zu needed no change", unchanged) : "")
        && call_reply_all(call,
                          json_pack("{s:I, s:I}", "changed", (json_int_t)changed->len, "unchanged",
                                    (json_int_t)unchanged));
}

static bool act_on_selection(struct call *call)
{
    const struct action *action = read_action(call);
    const json_t *names = json_object_get(call->input, "cards");
    const char *zone = call_text(call, "zone");
    struct selection selection = {call, call_phrase(call, "note"), call_phrase(call, "employer"), NULL, {0}};
    g_autoptr(GPtrArray) workers = g_ptr_array_new();

    if (json_array_size(names) == 0 || json_array_size(names) > SELECTION_MAX)
        call_reject(call, "\"cards\" must be a list of 1 to %d cards.", SELECTION_MAX);
    if (action == NULL || !grant_terms_read(call, &selection.grant) || !call_begin(call)
        || (zone != NULL && (selection.zone = find_zone(call, zone)) == NULL)
        || !find_workers(call, names, workers))
        return false;
    if (selection.zone != NULL && action->apply == grant) {
        selection.grant.zone = (char *)selection.zone->name;
        grant_terms_warn(call, selection.zone, &selection.grant);
    }
    return apply(&selection, action, workers);
}

const struct route card_selection_routes[] = {
    {"POST", "/api/v1/cards/selection", ROLE_REGISTRAR, LANE_IMPORT, act_on_selection,
     "action cards note employer zone from until schedule", 0},
    {0},
};
