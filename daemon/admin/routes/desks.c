/* Enrollment desks. `twicctl desk` offers a card, and an officer at the console registers it. */
#include <inttypes.h>

#include "admin/render.h"
#include "admin/routes/register.h"
#include "card/picture.h"
#include "rules/namesake.h"
#include "store/tables/desks.h"
#include "wire/json_bytes.h"

#define EARLIER_CARDS_SHOWN 5

/* As a data URL. NULL if there is none. */
static json_t *picture_json(struct span picture)
{
    json_auto_t *digits = picture.len > 0 ? base64_json(picture) : NULL;

    return digits != NULL ? json_sprintf("data:" PICTURE_TYPE ";base64,%s", json_string_value(digits)) : NULL;
}

/* Adds to the dry run's reply what the officer needs to confirm it. */
static void describe(struct call *call, const struct enrollment *enrollment)
{
    const struct card *card =
        card_index_get(call->change.after->cards, report_identifier(&enrollment->report).id);
    const struct card *stored = card_index_get(call->site->cards, card->id);
    g_autoptr(GPtrArray) earlier = namesake_earlier_cards(call->site, card, EARLIER_CARDS_SHOWN);
    json_t *cards = json_array();

    for (guint i = 0; i < earlier->len; i++)
        json_array_append_new(cards, card_json(call, earlier->pdata[i]));
    call_reply_all(call,
                   json_pack("{s:s, s:o?, s:b, s:b, s:o}", "reason", reason_word(REASON_OK), "picture",
                             picture_json(blob_span(enrollment->picture)), "has_key", card->has_tpk, "known",
                             stored != NULL && stored->proof != NULL, "earlier_cards", cards));
}

/* An exchange that the desk recorded by itself proves nothing about the card in its reader. */
static bool check_challenged(struct call *call, const struct card_objects *objects)
{
    return ((objects->of[OBJECT_CARD_AUTH].len == 0 || call_text(call, "challenge_id") != NULL)
            && (objects->of[OBJECT_CARD_AUTH_PIV].len == 0 || call_text(call, "challenge_piv_id") != NULL))
        || call_reject(call, "A desk must have the card answer a challenge for each of its keys.");
}

/* {shown, objects}. A refused card is shown too, but leaves no objects to register. */
static json_t *try_card(struct call *call)
{
    struct enrollment enrollment = {.registration.again = true};
    bool ok = register_read_objects(call, json_object_get(call->input, "objects"), &enrollment.objects)
        && check_challenged(call, &enrollment.objects) && register_take_challenges(call, &enrollment.objects)
        && register_card(call, &enrollment, true);

    if (ok)
        describe(call, &enrollment);
    else
        call_reply_all(call,
                       json_pack("{s:s, s:s, s:[], s:[]}", "reason", reason_word(call->why.reason), "message",
                                 call->why.message, "warnings", "advice"));
    json_object_del(call->reply, "card");
    json_t *offer = json_pack("{s:o, s:o*}", "shown", call->reply, "objects",
                              ok ? card_objects_json(&enrollment.objects) : NULL);

    call->reply = json_object();
    call->status = 0;
    enrollment_free(&enrollment);
    return offer;
}

/* The desk's own word on a card that it could not read. */
static json_t *unread_card(struct call *call)
{
    return json_pack(
        "{s:{s:s, s:s}}", "shown", "reason", reason_word(REASON_MALFORMED), "message",
        (char *)call_keep(call, text_clean(span_of_string(call_required(call, "unreadable")), MESSAGE_MAX)));
}

/* The reply names no worker, as a desk's account may not know of any. */
static bool desk_report(struct call *call)
{
    const char *name = call->arguments[0], *trouble = call_text(call, "trouble");

    if (!label_check("desk", name, &call->why))
        return call_reject(call, "%s", call->why.message);
    json_auto_t *offer = call_has(call, "objects") ? try_card(call)
        : call_has(call, "unreadable")             ? unread_card(call)
                                                   : NULL;

    if (!call_input_ok(call))
        return false;
    db_start(call_db(call)); /* which undoes the dry run */
    desks_drop_old(call->db, call->now);
    if (!desk_save(call->db, name,
                   trouble != NULL ? call_keep(call, text_clean(span_of_string(trouble), MESSAGE_MAX)) : NULL,
                   call->now))
        return db_ok(call->db, &call->why)
            && call_refuse(call, 409, REASON_MALFORMED, "A site has at most %d desks.", DESKS_MAX);
    if (offer == NULL)
        return call_say(call, "Desk %s is waiting for a card.", name);
    g_auto(blob_t) text = blob_of_json(offer);

    desk_save_offer(call->store, call->db, name, blob_span(text), call->now);
    return db_ok(call->db, &call->why)
        && call_reply(call, "reason", json_incref(json_object_get(json_object_get(offer, "shown"), "reason")))
        && call_say(call, "The console's Register page shows the card%s.",
                    json_object_get(offer, "objects") != NULL ? "" : ", and why it is refused");
}

/* NULL if the desk has none. */
static json_t *offer_of(struct desk_row *desk)
{
    json_t *offer =
        desk->offer.len > 0 ? json_loadb((const char *)desk->offer.data, desk->offer.len, 0, NULL) : NULL;

    json_object_set_new(json_object_get(offer, "shown"), "offer",
                        json_sprintf("%016" PRIx64, (uint64_t)desk->offer_id));
    blob_free(&desk->offer);
    return offer;
}

static bool desk_list(struct call *call)
{
    json_t *desks = json_array();

    desks_drop_old(call_db(call), call->now);
    g_auto(rows_t) rows = desks_select(call->db, NULL);

    while (rows_next(&rows)) {
        struct desk_row desk = desk_row_read(call->store, &rows);
        json_auto_t *offer = offer_of(&desk);

        json_array_append_new(desks,
                              json_pack("{s:s, s:s?, s:O?}", "name", desk.name, "trouble", desk.trouble,
                                        "card", json_object_get(offer, "shown")));
    }
    return call_reply(call, "desks", desks) && db_ok(call->db, &call->why);
}

/* The offer's id keeps the officer's answers from going to a card that was put in meanwhile. */
static json_t *find_offer(struct call *call)
{
    const char *id = call_required(call, "offer");

    desks_drop_old(call_db(call), call->now);
    g_auto(rows_t) row = desks_select(call->db, call->arguments[0]);
    struct desk_row desk = rows_next(&row) ? desk_row_read(call->store, &row) : (struct desk_row){0};
    json_auto_t *offer = offer_of(&desk);

    if (!call_input_ok(call) || !db_ok(call->db, &call->why))
        return NULL;
    if (g_strcmp0(json_string_value(json_object_get(json_object_get(offer, "shown"), "offer")), id) == 0
        && json_object_get(offer, "objects") != NULL)
        return json_incref(offer);
    refuse(&call->why, REASON_NOT_REGISTERED,
           "That card is not on offer at this desk any more. Take it out, and put it in again.");
    return NULL;
}

static bool desk_register(struct call *call)
{
    json_auto_t *offer = find_offer(call);
    struct enrollment enrollment = {0};
    bool ok = offer != NULL
        && register_read_objects(call, json_object_get(offer, "objects"), &enrollment.objects)
        && register_card(call, &enrollment, false);

    enrollment_free(&enrollment);
    if (ok)
        desk_end_offer(call->db, call->arguments[0],
                       (int64_t)g_ascii_strtoull(call_text(call, "offer"), NULL, 16));
    return ok;
}

const struct route desk_routes[] = {
    {"GET", "/api/v1/desks", ROLE_REGISTRAR, LANE_DATABASE, desk_list, "", 0},
    {"PUT", "/api/v1/desks/{name}", ROLE_DESK, LANE_DATABASE, desk_report,
     "trouble unreadable objects challenge_id challenge_piv_id", 0},
    {"POST", "/api/v1/desks/{name}/register", ROLE_REGISTRAR, LANE_DATABASE, desk_register,
     "offer name employer scan replace replaces force", 0},
    {0},
};
