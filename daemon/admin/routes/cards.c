/* Finding cards, and correcting what is on file about one. */
#include "admin/cards/edit.h"
#include "admin/cards/filter.h"
#include "admin/cards/late_scan.h"
#include "admin/find.h"
#include "admin/render.h"
#include "admin/routes/entries.h"
#include "card/picture.h"
#include "card/scan.h"
#include "lists/roster.h"
#include "rules/card_lifecycle.h"
#include "store/tables/card_objects.h"

#define PAGE_MAX 10000

static bool card_list(struct call *call)
{
    size_t limit = (size_t)call_number(call, "limit", 1, PAGE_MAX, 100), total = 0;
    const char *after_text = call_text(call, "after");
    struct identifier after = {0};

    if (after_text != NULL && !identifier_parse(after_text, &after, &call->why))
        return false;
    g_autoptr(card_filter_t) filter = card_filter_read(call);
    if (filter == NULL)
        return false;
    struct card_cursor cursor =
        card_index_from(call_flag(call, "removed") ? call->site->removed : call->site->cards, 0);
    json_t *cards = json_array();
    const struct card *last = NULL;
    bool more = false;

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (!card_filter_passes(filter, card))
            continue;
        total++;
        if (card->id > after.id && json_array_size(cards) < limit)
            json_array_append_new(cards, card_json(call, last = card));
        else
            more |= card->id > after.id;
    }
    return call_reply_all(call,
                          json_pack("{s:o, s:I, s:o}", "cards", cards, "total", (json_int_t)total, "next",
                                    more && last != NULL ? id_json(last) : json_null()));
}

static bool card_show(struct call *call)
{
    const struct card *card = find_card_or_remains(call, call->arguments[0]);

    if (card == NULL || !card->removed)
        return card != NULL && call_reply_all(call, card_json(call, card));
    call_reply(call, "card", card_json(call, card));
    refuse(&call->why, REASON_NOT_REGISTERED, "Card %s was removed%s.", card_title(call, card),
           card_is_barred(card) ? ", and stays refused" : "");
    return card_is_barred(card) && advise(&call->why, advice_on_card("card_resume", card));
}

static bool card_picture(struct call *call)
{
    const struct card *card = find_card(call, call->arguments[0]);
    struct blob picture;

    if (call->principal.role == ROLE_GUARD && (card == NULL || !card_is_at_hand(call, card)))
        return call_refuse(call, 403, REASON_NO_GRANT,
                           "A guard sees only the picture of a card that was just presented.");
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

/* Saving a form as it stands is no edit, and settles nothing. */
static bool is_edited(struct call *call, const char *member, const char *old, GString *edits)
{
    const char *new = call_phrase(call, member);

    if (!call_has(call, member) || g_strcmp0(old, new) == 0)
        return false;
    g_string_append_printf(edits, " The %s was \"%s\" and is now \"%s\".", member, old != NULL ? old : "",
                           new != NULL ? new : "");
    return true;
}

/* Gives a copy of the card as the scan leaves it, or NULL. */
static struct card *scanned(struct call *call, struct span scan)
{
    g_autoptr(card_t) card = edit_card(call);

    if (card == NULL || !apply_scan(call, card, scan))
        return NULL;
    const struct site *after = change_preview(&call->change);

    if (after == NULL) {
        db_ok(call->db, &call->why);
        return NULL;
    }
    return card_copy(card_index_get(after->cards, card->id));
}

static bool set_cin(struct call *call, struct card *card, GString *edits)
{
    const char *typed = call_text(call, "cin");
    char before[CIN_TEXT_SIZE] = "", after[CIN_TEXT_SIZE] = "";
    card_cin old = card->cin, new = CIN_NONE;

    if (!call_has(call, "cin"))
        return true;
    if (!call_input_ok(call) || (typed != NULL && typed[0] != '\0' && !cin_parse(typed, &new, &call->why)))
        return false;
    if (new == old)
        return true;
    if (card_index_get(call->site->cards, card->id) != find_card(call, call->arguments[0]))
        return refuse(&call->why, REASON_SUSPENDED,
                      "That card was replaced by card %s. Name the one that has this CIN.",
                      card_title(call, card));
    if (!card_correct_cin(call->site, card, new, call_flag(call, "force"), &call->why))
        return false;
    g_string_append_printf(edits, " The CIN was \"%s\" and is now \"%s\".",
                           old != CIN_NONE ? cin_format(old, before) : "",
                           new != CIN_NONE ? cin_format(new, after) : "");
    return call_pass_on(call, &call->why);
}

static bool card_set(struct call *call)
{
    struct span scan = call_bytes(call, "scan");
    g_autoptr(card_t) card = scan.data != NULL ? scanned(call, scan) : edit_worker(call);
    g_autoptr(GString) edits = g_string_new(scan.data != NULL ? " Its privacy key is stored." : "");

    if (card == NULL || !set_cin(call, card, edits))
        return false;
    const char *title = card_title(call, card);

    if (is_edited(call, "name", card->name, edits)) {
        card_rename(card, call_phrase(call, "name"));
        edit_screen(call, card, NULL);
    }
    if (is_edited(call, "employer", card->employer, edits))
        card_set_employer(card, call_phrase(call, "employer"));
    if (is_edited(call, "badge", card->badge, edits))
        card_set_badge(card, call_phrase(call, "badge"));
    if (card->badge != NULL && strlen(card->badge) > BADGE_MAX)
        return call_reject(call, "\"badge\" is longer than the limit of %d bytes.", BADGE_MAX);
    return edit_commit(call, card,
                       (struct event){.kind = "admin",
                                      .message = call_format(call, "Changed card %s.%s", title, edits->str)});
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
    civil_date last_day = scan_last_day(span_of_string(text));

    approve(&judgment.verdict);
    note_standing(&at, &subject, WAIVE_NOTHING, &judgment.verdict);
    if (last_day != 0)
        note_last_day(&at, last_day, &judgment.verdict);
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
    {"GET", "/api/v1/cards", ROLE_VIEWER, LANE_MEMORY, card_list,
     "search employer zone standing expiring removed limit after", 0},
    {"GET", "/api/v1/cards/{card}", ROLE_VIEWER, LANE_MEMORY, card_show, "", 0},
    {"PATCH", "/api/v1/cards/{card}", ROLE_REGISTRAR, LANE_DATABASE, card_set,
     "name employer badge cin force scan", 0},
    {"GET", "/api/v1/cards/{card}/picture", ROLE_PERSON, LANE_DATABASE, card_picture, "", 0},
    {"POST", "/api/v1/check-cin", ROLE_VIEWER, LANE_MEMORY, cin_check, "cin reader", 0},
    {0},
};
