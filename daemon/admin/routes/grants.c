#include "admin/cards/edit.h"
#include "admin/cards/terms.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/card_lifecycle.h"
#include "rules/rights.h"

#define GRANTS_SHOWN_MAX 1000000

/* `card` and `zone` may be NULL, for all. */
static json_t *employer_grants(const struct site *site, const struct card *card, const struct zone *zone)
{
    json_t *grants = json_array();

    for (guint i = 0; i < site->employers->all->len; i++) {
        const struct employer *employer = site->employers->all->pdata[i];

        for (guint j = 0; j < employer->grants->len; j++) {
            const struct grant *grant = &g_array_index(employer->grants, struct grant, j);

            if ((zone == NULL || g_str_equal(grant->zone, zone->name))
                && (card == NULL || right_by_employer(site, card, grant->zone) == grant))
                json_array_append_new(grants, employer_grant_json(employer, grant));
        }
    }
    return grants;
}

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
            json_t *view = json_pack("{s:o, s:s?}", "id", id_json(card), "name", card->name);

            json_object_update_new(view, grant_json(&card->grants[i]));
            json_array_append_new(grants, view);
        }
    }
    return call_reply_all(call,
                          json_pack("{s:o, s:I, s:o}", "grants", grants, "total", (json_int_t)total,
                                    "employer_grants", employer_grants(call->site, only, zone)));
}

static bool commit(struct call *call, const struct card *card, const struct zone *zone, const char *message)
{
    return edit_commit(call, card, (struct event){.kind = "admin", .zone = zone->name, .message = message});
}

static bool grant_add(struct call *call)
{
    const char *zone_name = call_required(call, "zone");
    struct grant grant;

    if (!grant_terms_read(call, &grant))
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
                  zone->name, grant_terms_text(call, earlier));
    if (right_by_employer(call->site, card, zone->name) != NULL && *grant_terms_text(call, &grant) != '\0')
        call_warn(call, "The grant of the employer %s admits this worker too, within its own days and hours.",
                  card->employer);
    grant_terms_warn(call, zone, &grant);
    grant.zone = (char *)zone->name;
    card_add_grant(card, &grant);
    return commit(call, card, zone,
                  call_format(call, "Granted %s zone %s%s.", card_title(call, card), zone->name,
                              grant_terms_text(call, &grant)));
}

static bool grant_remove(struct call *call)
{
    g_autoptr(card_t) card = edit_worker(call);
    const struct zone *zone = card != NULL ? find_zone(call, call->arguments[1]) : NULL;

    if (zone == NULL)
        return false;
    if (right_by_employer(call->site, card, zone->name) != NULL) {
        call_warn(call, "The grant of the employer %s no longer holds for this worker.", card->employer);
        call_advise(call, advice_on_card("grant_restore", card));
    }
    if (!right_withdraw(call->site, card, zone->name))
        return call_refuse(call, 404, REASON_NO_GRANT, "Card %s has no grant for zone %s.",
                           card_title(call, card), zone->name);
    return commit(
        call, card, zone,
        call_format(call, "Removed the grant of %s for zone %s.", card_title(call, card), zone->name));
}

static bool grant_restore(struct call *call)
{
    g_autoptr(card_t) card = edit_worker(call);
    const struct zone *zone = card != NULL ? find_zone(call, call->arguments[1]) : NULL;

    if (zone == NULL)
        return false;
    if (!card_is_withheld(card, zone->name))
        return call_say(call, "Zone %s was not taken from card %s.", zone->name, card_title(call, card))
            && reply_card(call, card->id);
    card_set_withheld(card, zone->name, false);
    return commit(call, card, zone,
                  call_format(call, "A roster or the employer may grant %s zone %s again.",
                              card_title(call, card), zone->name));
}

const struct route grant_routes[] = {
    {"DELETE", "/api/v1/cards/{card}/withheld/{zone}", ROLE_REGISTRAR, LANE_DATABASE, grant_restore, "", 0},
    {"POST", "/api/v1/cards/{card}/grants", ROLE_REGISTRAR, LANE_DATABASE, grant_add,
     "zone from until schedule", 0},
    {"DELETE", "/api/v1/cards/{card}/grants/{zone}", ROLE_REGISTRAR, LANE_DATABASE, grant_remove, "", 0},
    {"GET", "/api/v1/grants", ROLE_VIEWER, LANE_MEMORY, grant_list, "card zone limit", 0},
    {0},
};
