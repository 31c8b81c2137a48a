/* Registration: a card's objects are verified, and only then stored. */
#include "admin/routes/register.h"

#include "admin/cards/edit.h"
#include "admin/find.h"
#include "admin/render.h"
#include "pki/card/report_json.h"
#include "rules/verification.h"
#include "wire/json_bytes.h"

/* No reader's name has a colon, so a person never shares a reader's challenges. */
static const char *challenge_owner(struct call *call)
{
    return call_format(call, "desk:%s", call->principal.name);
}

static bool challenge_open(struct call *call)
{
    g_auto(blob_t) challenge = {0};
    char id[CHALLENGE_ID_SIZE];

    call_required(call, "certificate");
    struct span card_auth = call_bytes(call, "certificate");
    return call_input_ok(call)
        && challenges_open(call->options->challenges, challenge_owner(call), card_auth, monotonic_ms(), id,
                           &challenge, &call->why)
        && call_reply_all(call,
                          json_pack("{s:s, s:o}", "id", id, "challenge", base64_json(blob_span(challenge))));
}

/* Puts the challenge that `member` names in place of a recorded one. */
static bool take_challenge(struct call *call, const char *member, enum card_key key,
                           struct card_objects *objects)
{
    const char *id = call_text(call, member);
    struct key_objects of_key = card_key_objects(key);

    if (!call_input_ok(call) || id == NULL)
        return call_input_ok(call);
    if (objects->of[of_key.response].len == 0)
        return refuse(&call->why, REASON_CHALLENGE_FAILED, "The card gave no answer to its challenge.");
    blob_free(&objects->of[of_key.challenge]);
    return challenges_take(call->options->challenges, challenge_owner(call), id,
                           blob_span(objects->of[of_key.certificate]), monotonic_ms(),
                           &objects->of[of_key.challenge], &call->why);
}

bool register_read_objects(struct call *call, json_t *sent, struct card_objects *objects)
{
    json_t *value;
    const char *member;

    if (!json_is_object(sent))
        return call_reject(call, "\"objects\" must be an object with the card's data objects in base64.");
    json_object_foreach(sent, member, value)
    {
        enum card_object object = card_object_of_member(member);

        if (object == OBJECT_COUNT)
            return call_reject(call, "A card has no object \"%.40s\".", member);
        objects->of[object] = blob_copy(call_bytes_in(call, sent, member));
    }
    return call_input_ok(call);
}

bool register_take_challenges(struct call *call, struct card_objects *objects)
{
    return take_challenge(call, "challenge_id", CARD_KEY_MAIN, objects)
        && take_challenge(call, "challenge_piv_id", CARD_KEY_PIV, objects);
}

static bool check_lists(struct call *call, const struct registration *registration)
{
    struct verdict age;

    if (!registration_check_lists(call->site, registration, &call->why))
        return false;
    call_pass_on(call, &call->why);
    if (!list_check_age(LIST_CCL, call->site->canceled[LIST_CCL], call->site->marsec.level, call->now, &age))
        call_pass_on(call, &age);
    return true;
}

static void warn_of_gaps(struct call *call, const struct card *card, const struct card_report *report,
                         bool renewal)
{
    if (!card->has_tpk && card_id_is_twic(card->id)) {
        call_warn(call,
                  "The card has no privacy key here, so KeyLookup fails and its enciphered fingerprints and "
                  "picture are not stored.");
        call_advise(call, advice_on_card("card_scan", card));
    }
    if (!card_has_fingerprints(card) && !report_lacks_key(report))
        call_warn(call,
                  "The card has no usable fingerprints, so modes 3 and 4 will not work for this worker.%s",
                  card->proof->no_usable_finger ? " A zone can be set to take a picture instead." : "");
    if (!report->checks[CHECK_FACE].present) {
        call_warn(call,
                  "No picture was read, so none is stored for modes 5 and 6. A Legacy card gives it only "
                  "with its PIN.");
        call_advise(call, advice_to("pin"));
    }
    if (!card->proof->has_card_key)
        call_warn(call,
                  "No card authentication certificate was read, so the card's key is not pinned and its "
                  "revocation goes unseen.");
    if (card->name == NULL) {
        call_warn(call, "The card gave no name.");
        call_advise(call, advice_on_card("card_name", card));
    }
    const struct card *before = site_card_or_remains(call->site, card->id);
    if (card_is_barred(card)
        && (renewal || (before != NULL && (card_is_barred(before) || before->earlier_count > 0)))) {
        call_warn(call, "The card stays %s.",
                  card->suspended  ? "suspended"
                      : card->lost ? "marked lost or stolen"
                                   : "retired");
        call_advise(call, advice_on_card("card_resume", card));
    }
}

/* By the card as it will be stored, which may keep a certificate from an earlier read. */
static bool check_certificates(struct call *call, const struct site *after, const struct card *card)
{
    approve(&call->why);
    note_certificates(&(struct situation){after, NULL, call->now}, card, WAIVE_NOTHING, &call->why);
    return call->why.reason >= REASON_LIST_STALE;
}

static bool store_card(struct call *call, const struct enrollment *enrollment, bool dry_run)
{
    const struct card *replaces = enrollment->registration.replaces;
    card_id id = report_identifier(&enrollment->report).id;

    if (!enrollment_store(call, &enrollment->registration))
        return false;
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);
    const struct card *card = card_index_get(after->cards, id);

    if (!check_certificates(call, after, card))
        return false;
    call_reply_all(call, json_pack("{s:o, s:s?, s:n}", "id", id_json(card), "name", card->name, "card"));
    warn_of_gaps(call, card, &enrollment->report, replaces != NULL);
    if (replaces != NULL && replaces->id != id && (replaces->name == NULL || card->inherited & FIELD_NAME)) {
        call_warn(call, "There were no two names to compare. Make sure that card %s was this worker's.",
                  card_title(call, replaces));
        call_advise(call, advice_on_card("card_unretire", replaces));
    }
    if (dry_run)
        return call_say(call, "Card %s passes every check. Nothing was stored.", card_title(call, card));
    return call_commit_admin(call, card, "Registered card %s%s%s.", card_title(call, card),
                             replaces != NULL ? " in place of " : "",
                             replaces != NULL ? card_title(call, replaces) : "")
        && reply_card(call, id);
}

static bool enroll(struct call *call, struct enrollment *enrollment, bool dry_run)
{
    struct span scan = call_bytes(call, "scan");
    const char *replaces = call_text(call, "replaces");

    enrollment->registration.again |= call_flag(call, "replace");
    enrollment->registration.force = call_flag(call, "force");
    enrollment->registration.name = call_phrase(call, "name");
    enrollment->registration.employer = call_phrase(call, "employer");
    enrollment->has_scan = scan.data != NULL;
    if (!call_input_ok(call) || (enrollment->has_scan && !scan_parse(scan, &enrollment->scan, &call->why)))
        return false;
    bool genuine = enrollment_verify(call, enrollment);

    call_reply(call, "checks", card_report_checks_json(&enrollment->report));
    if (!genuine)
        return false;
    enrollment_describe(call, enrollment);
    return call_begin(call) && check_lists(call, &enrollment->registration)
        && (replaces == NULL || (enrollment->registration.replaces = find_card(call, replaces)) != NULL)
        && store_card(call, enrollment, dry_run);
}

static void record_refusal(struct call *call, const struct card_report *report)
{
    struct verdict why = call->why;
    struct event event = {.kind = "admin",
                          .reason = reason_word(why.reason),
                          .message = call_format(call, "Refused to register a card. %s", why.message)};
    struct subject subject = {true, report_identifier(report), CIN_NONE, NULL};
    struct subject_text text;

    event_set_subject(&event, &subject, &text);
    call_record(call, &event);
    call->why = why;
}

bool register_card(struct call *call, struct enrollment *enrollment, bool dry_run)
{
    call_reply(call, "warnings", json_array());
    bool ok = enroll(call, enrollment, dry_run);

    if (!ok && enrollment->report.has_fascn)
        record_refusal(call, &enrollment->report);
    return ok;
}

static bool card_enroll(struct call *call)
{
    struct enrollment enrollment = {0};
    bool ok = register_read_objects(call, json_object_get(call->input, "objects"), &enrollment.objects)
        && register_take_challenges(call, &enrollment.objects)
        && register_card(call, &enrollment, call_flag(call, "dry_run"));

    enrollment_free(&enrollment);
    return ok;
}

const struct route register_routes[] = {
    {"POST", "/api/v1/cards", ROLE_REGISTRAR, LANE_DATABASE, card_enroll,
     "objects challenge_id challenge_piv_id name employer scan replace replaces force dry_run", 0},
    {"POST", "/api/v1/challenges", ROLE_DESK, LANE_MEMORY, challenge_open, "certificate", 0},
    {0},
};
