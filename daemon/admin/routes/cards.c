#include "store/tables/cards.h"
#include "admin/call.h"
#include "admin/cards/late_scan.h"
#include "admin/cards/search.h"
#include "admin/find.h"
#include "admin/render.h"
#include "card/picture.h"
#include "store/tables/failed_matches.h"

#define PAGE_MAX 10000
#define EXPIRING_MAX_DAYS 3650

static bool card_list(struct call *call)
{
    size_t limit = (size_t)call_number(call, "limit", 1, PAGE_MAX, 100), total = 0;
    int64_t days = call_number(call, "expiring", 0, EXPIRING_MAX_DAYS, -1);
    civil_date today = wall_clock_at(call->now, call->site->rules->time_zone).date,
               last_day = date_add_days(today, (int)days);
    const char *after_text = call_text(call, "after");
    struct identifier after = {0};

    if (after_text != NULL && !identifier_parse(after_text, &after, &call->why))
        return false;
    struct search *search = search_new(call_text(call, "search"));
    struct card_cursor cursor = card_index_from(call->site->cards, 0);
    json_t *cards = json_array();
    const struct card *last = NULL;
    bool more = false;

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if ((days >= 0 && (card->retired || card->expires < today || card->expires > last_day))
            || !search_matches(search, card))
            continue;
        total++;
        if (card->id > after.id && json_array_size(cards) < limit)
            json_array_append_new(cards, card_json(call, last = card));
        else
            more |= card->id > after.id;
    }
    search_free(search);
    return call_reply_all(call,
                          json_pack("{s:o, s:I, s:o}", "cards", cards, "total", (json_int_t)total, "next",
                                    more && last != NULL ? id_json(last->id) : json_null()));
}

static bool card_show(struct call *call)
{
    const struct card *card = find_card(call, call->arguments[0]);

    return card != NULL && call_reply_all(call, card_json(call, card));
}

static bool card_picture(struct call *call)
{
    const struct card *card = find_card(call, call->arguments[0]);
    struct blob picture;

    if (card == NULL)
        return false;
    if (!card_has_picture(card))
        return call_refuse(call, 404, REASON_MISSING_EVIDENCE, "No picture is stored for card %s.",
                           card_title(call, card));
    if (!card_read_reference(call->store, call_db(call), card->id, SEALED_PICTURE, &picture, &call->why))
        return false;
    call->raw = g_bytes_new_take(picture.data, picture.len);
    call->raw_type = PICTURE_TYPE;
    return true;
}

static void note_edit(GString *edits, const char *what, const char *old, const char *new)
{
    if (g_strcmp0(old, new) != 0)
        g_string_append_printf(edits, " The %s was \"%s\" and is now \"%s\".", what, old != NULL ? old : "",
                               new != NULL ? new : "");
}

static bool card_set(struct call *call)
{
    const char *name = call_phrase(call, "name"), *employer = call_phrase(call, "employer");
    struct span scan = call_bytes(call, "scan");
    const struct card *card = begin_with_card(call);
    g_autoptr(GString) edits = g_string_new(NULL);

    if (card == NULL || (scan.data != NULL && !apply_scan(call, card, scan)))
        return false;
    if (scan.data != NULL) {
        const struct site *scanned = change_preview(&call->change);

        if (scanned == NULL)
            return db_ok(call->db, &call->why);
        card = card_index_get(scanned->cards, card->id); /* the scan may have brought a name */
        g_string_append(edits, " Its privacy key is stored.");
    }
    name = call_has(call, "name") ? name : call_keep(call, g_strdup(card->name));
    employer = call_has(call, "employer") ? employer : call_keep(call, g_strdup(card->employer));
    note_edit(edits, "name", card->name, name);
    note_edit(edits, "employer", card->employer, employer);

    card_id id = card->id;
    worker_save(&call->change, card, name, employer, card->suspended);
    return call_commit_admin(call, card, "Changed card %s.%s", card_title(call, card), edits->str)
        && reply_card(call, id);
}

static bool card_remove(struct call *call)
{
    const struct card *card = begin_with_card(call);

    if (card == NULL)
        return false;
    card_delete(&call->change, card);
    if (card->suspended || card->lost || card->retired)
        call_warn(call,
                  "The card's suspension went with it: a zone that admits any valid TWIC will let it in.");
    return call_commit_admin(call, card,
                             "Removed card %s, with its key and biometrics. Its entries stay in the log.",
                             card_title(call, card))
        && call_reply(call, "id", id_json(card->id));
}

static bool card_suspend(struct call *call)
{
    const char *note = call_phrase(call, "note");
    const struct card *card = begin_with_card(call);

    if (card == NULL)
        return false;
    worker_save(&call->change, card, card->name, card->employer, true);
    return call_commit_admin(call, card, "Suspended card %s%s%s.", card_title(call, card),
                             note != NULL ? ": " : "", note != NULL ? note : "")
        && reply_card(call, card->id);
}

/* One bar at a time, so that ending a suspension does not also put a stolen card back to work. */
static bool card_resume(struct call *call)
{
    const struct card *card = begin_with_card(call);

    if (card == NULL)
        return false;
    if (!card->suspended && !card->lost)
        return call_say(call, "Card %s was not suspended.", card_title(call, card))
            && reply_card(call, card->id);
    if (card->suspended)
        worker_save(&call->change, card, card->name, card->employer, false);
    else
        card_save_loss(&call->change, card, false, NULL);
    if (card->suspended && card->lost)
        call_warn(call,
                  "The card is still marked lost or stolen. If it has been found, resume it once more.");
    return call_commit_admin(call, card,
                             card->suspended ? "Ended the suspension of card %s."
                                             : "Card %s is no longer marked lost or stolen.",
                             card_title(call, card))
        && reply_card(call, card->id);
}

/* A zone that admits any valid TWIC can lock out a card that is not registered. */
static bool card_unlock(struct call *call)
{
    struct event event = {.kind = "admin"};
    struct subject_text text;
    struct subject subject;

    if (!find_subject(call, call->arguments[0], &subject) || !call_flush(call) || !call_begin(call))
        return false;
    struct failed_matches failed_matches =
        tally_failed_matches(store_tally(call->store), call->site->failed_matches, subject.identifier.id);
    bool locked = call->now < failed_matches.locked_until;

    if (!locked && find_card(call, call->arguments[0]) == NULL)
        return false;
    failed_matches_delete(&call->change, subject.identifier.id);
    event_set_subject(&event, &subject, &text);
    event.message = call_format(call,
                                locked ? "Unlocked card %s."
                                       : "Card %s was not locked. Its count of failed matches starts again.",
                                event.id);
    return call_commit(call, &event) && reply_card(call, subject.identifier.id);
}

/* The guard's aid to a visual inspection (Part 3, 4.4.2), which also tells what the site holds against the
 * card. */
static bool cin_check(struct call *call)
{
    const char *text = call_required(call, "cin"), *reader_name = call_text(call, "reader");
    const struct reader *reader = reader_name != NULL ? find_reader(call, reader_name) : NULL;
    struct situation at = call_situation(call);
    struct event event = {.kind = question_word(QUESTION_CHECK_CIN), .mode = event_digit(0)};
    struct judgment judgment = {.used[LIST_VCCL] = true};
    struct subject_text names;
    card_cin cin;

    if (!call_input_ok(call) || (reader_name != NULL && reader == NULL) || !cin_parse(text, &cin, &call->why)
        || !store_check_current(call->store, &call->why))
        return false;
    struct subject subject = subject_of_cin(call->site, cin);

    approve(&judgment.verdict);
    note_standing(&at, &subject, WAIVE_NOTHING, &judgment.verdict);
    judgment_close(&at, &judgment);
    event_set_subject(&event, &subject, &names);
    event_set_judgment(&event, call->site, &judgment);
    event.reader = reader != NULL ? reader->name : NULL;
    return call_record(call, &event)
        && call_reply_all(call,
                          json_pack("{s:b, s:s, s:s, s:s?, s:s?}", "valid", verdict_ok(&judgment.verdict),
                                    "reason", event.reason, "message",
                                    event.message != NULL ? event.message : "This card is not canceled.",
                                    "id", event.id, "name", event.name));
}

const struct route card_routes[] = {
    {"GET", "/api/v1/cards", ROLE_VIEWER, LANE_MEMORY, card_list, "search expiring limit after", 0},
    {"GET", "/api/v1/cards/{card}", ROLE_VIEWER, LANE_MEMORY, card_show, "", 0},
    {"PATCH", "/api/v1/cards/{card}", ROLE_REGISTRAR, LANE_DATABASE, card_set, "name employer scan", 0},
    {"DELETE", "/api/v1/cards/{card}", ROLE_REGISTRAR, LANE_DATABASE, card_remove, "", 0},
    {"GET", "/api/v1/cards/{card}/picture", ROLE_VIEWER, LANE_DATABASE, card_picture, "", 0},
    {"POST", "/api/v1/cards/{card}/suspend", ROLE_REGISTRAR, LANE_DATABASE, card_suspend, "note", 0},
    {"POST", "/api/v1/cards/{card}/resume", ROLE_REGISTRAR, LANE_DATABASE, card_resume, "", 0},
    {"POST", "/api/v1/cards/{card}/unlock", ROLE_REGISTRAR, LANE_DATABASE, card_unlock, "", 0},
    {"POST", "/api/v1/check-cin", ROLE_VIEWER, LANE_MEMORY, cin_check, "cin reader", 0},
    {0},
};
