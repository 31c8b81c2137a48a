/* The guard's post: inspections by eye, and what happens at one reader. */
#include "admin/routes/entries.h"

#include <string.h>

#include "admin/find.h"
#include "admin/render.h"
#include "admin/reports/event_format.h"
#include "card/scan.h"
#include "rules/by_eye.h"
#include "rules/exception.h"
#include "store/journal/gate_alerts.h"

#define AT_HAND (30 * MINUTE) /* all that a guard may see of the log */
#define CARD_KINDS "access,check_cin,key_lookup,status"
#define ANSWERS_SHOWN 6
#define REFUSALS_SHOWN 50
#define FLUSH_MS 500
#define PENDING "{\"pending\":true}" /* the detail of a preview that found nothing against an entry */

/* The event, and what a guard needs beside it. */
static json_t *answer_json(const struct call *call, const struct logged_event *logged)
{
    const struct event *event = &logged->event;
    const char *number = event->fascn != NULL ? event->fascn : event->id;
    struct identifier identifier;
    struct verdict unread;
    const struct card *card = number != NULL && identifier_parse(number, &identifier, &unread)
        ? subject_of_identifier(call->site, &identifier).card
        : NULL;
    json_t *view = event_json(logged, NULL);

    json_object_update_new(view,
                           json_pack("{s:s?, s:b, s:b}", "alarm", event_suspicion(call->site, event).kind,
                                     "has_picture", card != NULL && card_has_picture(card), "excepted",
                                     card != NULL && card_exception(card, call->now) != NULL));
    return view;
}

static bool read_evidence(struct call *call, struct evidence *out)
{
    const char *cin = call_text(call, "cin"), *card = call_text(call, "card");
    bool has_match =
        call_has(call, "picture_match") && !json_is_null(json_object_get(call->input, "picture_match"));
    struct subject subject;
    struct verdict why;

    *out = (struct evidence){.mode = MODE_BY_EYE_WITH_CARD, .cin = CIN_NONE};
    approve(&out->challenge);
    out->picture = !has_match              ? MATCH_NOT_TRIED
        : call_flag(call, "picture_match") ? MATCH_PASSED
                                           : MATCH_FAILED;
    if ((cin == NULL) == (card == NULL))
        return call_reject(
            call, "Give either the CIN of the card at hand, or the card of a worker who has an exception.");
    /* Whoever can scan a card has it at hand, so an exception for its loss must not apply. */
    out->scan_expires = scan_last_day(span_of_string(cin != NULL ? cin : card));
    if (cin != NULL || out->scan_expires != 0)
        return cin_parse(cin != NULL ? cin : card, &out->cin, &why) || call_reject(call, "%s", why.message);
    if (!find_subject(call, card, &subject))
        return false;
    out->mode = MODE_BY_EYE_WITHOUT_CARD;
    out->cin = subject.cin;
    out->identifiers[0] = subject.identifier;
    out->identifier_count = subject.has_id ? 1 : 0;
    return true;
}

/* A no in a preview is final, and so is recorded as a refused entry. A yes is only a look-up, until the guard
 * has compared the faces. */
static bool entry_add(struct call *call)
{
    const char *name = call_required(call, "reader");
    bool preview = call_flag(call, "preview");
    const struct reader *reader;
    struct evidence evidence;

    if (!read_evidence(call, &evidence) || !call_input_ok(call) || (reader = find_reader(call, name)) == NULL
        || !store_check_current(call->store, &call->why))
        return false;
    if (preview && evidence.picture != MATCH_NOT_TRIED)
        return call_reject(call,
                           "A preview comes before the picture is compared, and so takes no picture_match.");
    struct situation at = call_situation(call);
    struct logged_event logged = {.place.node = journal_node(store_journal(call->store)),
                                  .event = {.time_us = g_get_real_time(),
                                            .reader = reader->name,
                                            .zone = reader->zone->name,
                                            .actor = call->principal.name}};
    struct subject_text text;
    struct decision decision;

    evidence.picture = preview ? MATCH_PASSED : evidence.picture;
    decide_by_eye(&at, reader, &evidence, &decision);
    bool yes = verdict_ok(&decision.judgment.verdict), pending = preview && yes;

    decision.match = preview ? MATCH_NOT_TRIED : decision.match;
    event_set_decision(&logged.event, &at, &evidence, &decision, &text);
    logged.event.kind = question_word(!pending                                     ? QUESTION_ACCESS
                                          : evidence.mode == MODE_BY_EYE_WITH_CARD ? QUESTION_CHECK_CIN
                                                                                   : QUESTION_STATUS);
    if (pending) {
        logged.event.message = "May enter, if the face matches.";
        logged.event.detail = PENDING;
    }
    logged.place.sequence = store_record(call->store, &logged.event, &call->why);
    if (logged.place.sequence == 0)
        return false;
    if (logged.event.match != NULL)
        tally_add(at.tally, logged.place.sequence, decision.subject.identifier.id,
                  decision.match == MATCH_PASSED, at.now);

    call_reply_all(call,
                   json_pack("{s:b, s:b, s:s, s:n, s:n}", "granted", yes && !pending, "pending", pending,
                             "message", "Access granted.", "id", "name"));
    call_reply_all(call, answer_json(call, &logged));
    return json_object_del(call->reply, "position") == 0; /* it has none yet */
}

static json_t *select_answers(struct call *call, const struct log_filter *filter)
{
    g_auto(rows_t) rows = log_select(call_db(call), filter);
    json_t *answers = json_array();
    struct logged_event logged;

    while (rows_next(&rows)) {
        logged_event_read(&rows, &logged);
        if (g_strcmp0(logged.event.detail, PENDING) != 0)
            json_array_append_new(answers, answer_json(call, &logged));
    }
    return answers;
}

/* The refusals come apart, so that a run of yeses cannot push one out. */
static bool answer_list(struct call *call)
{
    const struct reader *reader = find_reader(call, call->arguments[0]);
    int64_t after = call_number(call, "after", 0, INT64_MAX, 0);
    struct verdict late;

    if (reader == NULL || !call_input_ok(call))
        return false;
    store_flush(call->store, FLUSH_MS, &late);
    int64_t last = MIN(log_last_position(call_db(call)), INT64_MAX - 1);
    struct log_filter filter = {.since = call->now - AT_HAND,
                                .reader = reader->name,
                                .kinds = CARD_KINDS,
                                .after = after <= last ? after : 0, /* the log is shorter after a restore */
                                .before = last + 1,
                                .limit = ANSWERS_SHOWN,
                                .newest_first = true};

    call_reply(call, "next", json_integer(last));
    call_reply(call, "answers", after != last ? select_answers(call, &filter) : json_array());
    filter.refused = true;
    filter.limit = REFUSALS_SHOWN;
    call_reply(call, "refusals", after != last ? select_answers(call, &filter) : json_array());
    return db_ok(call->db, &call->why);
}

bool card_is_at_hand(struct call *call, const struct card *card)
{
    char text[CARD_ID_TEXT_SIZE];
    struct log_filter filter = {.since = call->now - AT_HAND,
                                .id = card_format_id(card, text),
                                .kinds = CARD_KINDS,
                                .limit = 1,
                                .newest_first = true};
    struct verdict late;

    store_flush(call->store, FLUSH_MS, &late);
    g_auto(rows_t) rows = log_select(call_db(call), &filter);

    return rows_next(&rows);
}

const struct route entry_routes[] = {
    {"POST", "/api/v1/entries", ROLE_GUARD, LANE_MEMORY, entry_add, "reader cin card picture_match preview",
     0},
    {"GET", "/api/v1/readers/{name}/answers", ROLE_PERSON, LANE_DATABASE, answer_list, "after", 0},
    {0},
};
