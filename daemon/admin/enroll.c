/* Registration: a card's objects are verified, and only then stored. */
#include "admin/enroll.h"

#include <openssl/crypto.h>
#include <string.h>

#include "admin/handlers.h"
#include "admin/views.h"
#include "card/picture.h"
#include "card/scan.h"
#include "pki/report_json.h"
#include "site/verification.h"
#include "store/cards.h"

struct enrollment {
    struct card_objects objects;
    struct card_report report;
    bool has_scan;
    struct scan scan;
    struct blob picture;
    struct registration registration;
};

static void enrollment_free(struct enrollment *enrollment)
{
    card_objects_free(&enrollment->objects);
    card_report_free(&enrollment->report);
    blob_free(&enrollment->picture);
    OPENSSL_cleanse(&enrollment->scan, sizeof enrollment->scan);
}

/* No reader's name has a colon, so a person never shares a reader's challenges. */
static const char *challenge_owner(struct call *call)
{
    return call_format(call, "desk:%s", call->principal.name);
}

bool challenge_open(struct call *call)
{
    g_auto(blob_t) challenge = {0};
    char id[CHALLENGE_ID_SIZE];

    call_required(call, "certificate");
    struct span card_auth = call_bytes(call, "certificate");
    return call_input_ok(call)
        && challenges_open(call->options->challenges, challenge_owner(call), card_auth, monotonic_ms(), id,
                           &challenge, &call->why)
        && call_reply_all(call,
                          json_pack("{s:s, s:s}", "id", id, "challenge",
                                    call_keep(call, g_base64_encode(challenge.data, challenge.len))));
}

static bool read_objects(struct call *call, struct card_objects *objects)
{
    json_t *sent = json_object_get(call->input, "objects"), *value;
    const char *member, *challenge_id = call_text(call, "challenge_id");

    if (!json_is_object(sent))
        return call_reject(call, "\"objects\" must be an object with the card's data objects in base64.");
    json_object_foreach(sent, member, value)
    {
        enum card_object object = card_object_of_member(member);

        if (object == OBJECT_COUNT)
            return call_reject(call, "A card has no object \"%.40s\".", member);
        objects->of[object] = blob_copy(call_bytes_in(call, sent, member));
    }
    if (!call_input_ok(call) || challenge_id == NULL)
        return call_input_ok(call);
    if (objects->of[OBJECT_RESPONSE].len == 0)
        return refuse(&call->why, REASON_CHALLENGE_FAILED, "The card gave no answer to its challenge.");
    blob_free(&objects->of[OBJECT_CHALLENGE]);
    return challenges_take(call->options->challenges, challenge_owner(call), challenge_id,
                           blob_span(objects->of[OBJECT_CARD_AUTH]), monotonic_ms(),
                           &objects->of[OBJECT_CHALLENGE], &call->why);
}

static bool refuse_scan(struct call *call, enum reason reason, const char *how)
{
    return refuse(&call->why, reason, "This is the scan of another card: %s. Scan the back of the same card.",
                  how);
}

static bool scan_fits(struct call *call, const struct scan *scan, card_id id, card_cin cin,
                      civil_date expires)
{
    const struct card *owner =
        scan->cin != CIN_NONE ? card_index_get(call->site->cards_by_cin, scan->cin) : NULL;

    if (scan->cin != CIN_NONE
        && ((cin != CIN_NONE && cin != scan->cin) || (owner != NULL && owner->id != id)))
        return refuse_scan(call, REASON_MISMATCH, "its CIN differs");
    return scan->expires == 0 || expires == 0 || scan->expires == expires
        || refuse_scan(call, REASON_MISMATCH, "its expiration date differs");
}

/* Where the card has nothing that the key deciphers, all that can be told is whether it is known as
 * another's. */
static bool unproven_key_fits(struct call *call, const uint8_t tpk[TPK_BYTES], card_id id)
{
    struct card_cursor cursor = card_index_from(call->site->cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->id != id && card->has_tpk && CRYPTO_memcmp(card->tpk, tpk, TPK_BYTES) == 0)
            return refuse_scan(call, REASON_WRONG_KEY,
                               call_format(call, "its key is that of %s", card_title(call, card)));
    }
    call_warn(call,
              "The scanned key could not be tried, as none of this card's enciphered objects is at hand. "
              "Make sure that it was the right card.");
    return true;
}

static bool verify(struct call *call, struct enrollment *enrollment)
{
    struct card_report *report = &enrollment->report;
    struct blob *tpk = &enrollment->objects.of[OBJECT_TPK];
    bool key_from_scan = enrollment->has_scan && tpk->len == 0;

    if (key_from_scan) {
        blob_free(tpk);
        *tpk = blob_copy(span_of(enrollment->scan.tpk, TPK_BYTES));
    }
    site_verify(call->site, call->now, true, &enrollment->objects, report);
    if (enrollment->has_scan
        && (key_from_scan
                ? report->verdict.reason == REASON_WRONG_KEY
                : report->has_tpk && CRYPTO_memcmp(report->tpk, enrollment->scan.tpk, TPK_BYTES) != 0))
        return refuse_scan(call, REASON_WRONG_KEY, "its key is not this card's");
    if (reason_is_inauthentic(report->verdict.reason)) {
        call->why = report->verdict;
        return false;
    }
    card_id id = fascn_id(&report->fascn);
    return site_accepts(call->site, id, &call->why)
        && (!enrollment->has_scan
            || scan_fits(call, &enrollment->scan, id, report->cin, report->tpk_proven ? 0 : report->expires))
        && (!key_from_scan || report->tpk_proven || unproven_key_fits(call, report->tpk, id));
}

static const char *first_name(const char *a, const char *b)
{
    return a[0] != '\0' ? a : b[0] != '\0' ? b : NULL;
}

static void describe(struct call *call, struct enrollment *enrollment)
{
    const struct card_report *report = &enrollment->report;
    struct registration *registration = &enrollment->registration;
    struct verdict why;

    if (report->face.len > 0
        && !picture_from_face_record(blob_span(report->face), &enrollment->picture, &why))
        call_warn(call, "The picture is not stored. %s", why.message);
    registration->objects = &enrollment->objects;
    registration->report = report;
    registration->picture = blob_span(enrollment->picture);
    registration->cin = report->cin == CIN_NONE && enrollment->has_scan ? enrollment->scan.cin : report->cin;
    if (registration->name == NULL)
        registration->name = first_name(report->name, enrollment->scan.name);
}

/* A missing or old CCL is only a warning here, as registering lets nobody in. A required CRL is part of the
 * path. */
static bool check_standing(struct call *call, const struct enrollment *enrollment)
{
    const struct card_report *report = &enrollment->report;
    struct subject subject = {true, identifier_of_fascn(&report->fascn), enrollment->registration.cin, NULL};
    const struct card *known = site_card(call->site, &subject.identifier);
    struct verdict sum = report->verdict, age;

    if (subject.cin == CIN_NONE && known != NULL)
        subject.cin = known->cin;
    note_cancellation(call->site, &subject, &sum);
    if (sum.reason < (call->site->rules->warn_when_stale ? REASON_LIST_STALE : REASON_OK)) {
        call->why = sum;
        return false;
    }
    if (sum.reason == REASON_LIST_STALE)
        call_warn(call, "%s", sum.message);
    if (!list_check_age(LIST_CCL, call->site->canceled[LIST_CCL], call->site->marsec.level, call->now, &age))
        call_warn(call, "%s", age.message);
    return true;
}

static bool check_place(struct call *call, const struct registration *registration, bool replace)
{
    const struct fascn *fascn = &registration->report->fascn;
    const struct card *existing = card_index_get(call->site->cards, fascn_id(fascn));
    const struct card *cin_owner =
        registration->cin != CIN_NONE ? card_index_get(call->site->cards_by_cin, registration->cin) : NULL;
    const struct card *replaces = registration->replaces;

    if (cin_owner != NULL && cin_owner != existing)
        return call_refuse(call, 409, REASON_MISMATCH,
                           "Card %s has the same CIN. Correct or remove that card first.",
                           card_title(call, cin_owner));
    if ((existing != NULL && existing->retired) || (replaces != NULL && replaces->retired))
        return call_refuse(call, 409, REASON_SUSPENDED, "Card %s was replaced by a newer one already.",
                           card_title(call, existing != NULL && existing->retired ? existing : replaces));
    if (existing == NULL || replace || existing == replaces)
        return true;
    if (!fascn_equal(&existing->fascn, fascn))
        return call_refuse(
            call, 409, REASON_MISMATCH,
            "Card %s is here with another FASC-N. To put this one in its place, add --replace.",
            card_title(call, existing));
    /* One that was only imported, or verified at a gate, gains by being registered. */
    bool registered = existing->proof != NULL
        && (existing->proof->has_card_key || card_has_fingerprints(existing) || card_has_picture(existing));
    return !registered
        || call_refuse(call, 409, REASON_MALFORMED,
                       "Card %s is registered already. To read it again, add --replace.",
                       card_title(call, existing));
}

static void warn_of_gaps(struct call *call, const struct card *card, const struct card_report *report)
{
    if (!card->has_tpk && card_id_is_twic(card->id))
        call_warn(call,
                  "The card has no privacy key here, so KeyLookup fails and its enciphered fingerprints and "
                  "picture are not stored. Scan its back with: twicctl card set CARD --scan FILE");
    if (!card_has_fingerprints(card) && !report_lacks_key(report))
        call_warn(call,
                  "The card has no usable fingerprints, so modes 3 and 4 will not work for this worker.");
    if (!report->checks[CHECK_FACE].present)
        call_warn(call,
                  "No picture was read, so none is stored for modes 5 and 6. A Legacy card gives it only "
                  "with --pin.");
    if (!card->proof->has_card_key)
        call_warn(call,
                  "No card authentication certificate was read, so the card's key is not pinned and its "
                  "revocation goes unseen.");
    if (card->name == NULL)
        call_warn(call, "The card gave no name. Add it with: twicctl card set CARD --name NAME");
    if (card->suspended || card->lost)
        call_warn(call, "The card stays suspended. To end that: twicctl card resume CARD");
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
    card_id id = fascn_id(&enrollment->report.fascn);

    card_register(&call->change, &enrollment->registration);
    const struct site *after = change_preview(&call->change);
    if (after == NULL)
        return db_ok(call->db, &call->why);
    const struct card *card = card_index_get(after->cards, id);

    if (!check_certificates(call, after, card))
        return false;
    call_reply_all(call, json_pack("{s:o, s:s?, s:n}", "id", id_json(id), "name", card->name, "card"));
    warn_of_gaps(call, card, &enrollment->report);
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
    bool replace = call_flag(call, "replace");

    enrollment->registration.name = call_phrase(call, "name");
    enrollment->registration.employer = call_phrase(call, "employer");
    enrollment->has_scan = scan.data != NULL;
    if (!read_objects(call, &enrollment->objects)
        || (enrollment->has_scan && !scan_parse(scan, &enrollment->scan, &call->why)))
        return false;
    bool genuine = verify(call, enrollment);

    call_reply(call, "checks", card_report_checks_json(&enrollment->report));
    if (!genuine)
        return false;
    describe(call, enrollment);
    return call_begin(call) && check_standing(call, enrollment)
        && (replaces == NULL || (enrollment->registration.replaces = find_card(call, replaces)) != NULL)
        && check_place(call, &enrollment->registration, replace) && store_card(call, enrollment, dry_run);
}

static void record_refusal(struct call *call, const struct card_report *report)
{
    struct verdict why = call->why;
    struct event event = {.kind = "admin",
                          .reason = reason_word(why.reason),
                          .message = call_format(call, "Refused to register a card. %s", why.message)};
    struct subject subject = {true, identifier_of_fascn(&report->fascn), CIN_NONE, NULL};
    struct subject_text text;

    event_set_subject(&event, &subject, &text);
    call_record(call, &event);
    call->why = why;
}

bool card_enroll(struct call *call)
{
    struct enrollment enrollment = {0};
    bool dry_run = call_flag(call, "dry_run");

    call_reply(call, "warnings", json_array());
    bool ok = enroll(call, &enrollment, dry_run);
    if (!ok && enrollment.report.has_fascn)
        record_refusal(call, &enrollment.report);
    enrollment_free(&enrollment);
    return ok;
}

/* The card was registered without its key: the scan must decipher what was kept, which finishes the job. */
static bool finish_registration(struct call *call, const struct card *card, struct enrollment *enrollment)
{
    if (!verify(call, enrollment))
        return false;
    enrollment->registration.name = card->name;
    describe(call, enrollment);
    if (!check_place(call, &enrollment->registration, true))
        return false;
    card_register(&call->change, &enrollment->registration);
    return true;
}

static bool add_key(struct call *call, const struct card *card, const struct scan *scan)
{
    bool same_key = card->has_tpk && CRYPTO_memcmp(card->tpk, scan->tpk, TPK_BYTES) == 0;
    /* A roster's key may be wrong, and then the scan's CIN can show which to believe. */
    bool corrects = !card_has_fingerprints(card) && !card_has_picture(card) && card->cin != CIN_NONE
        && card->cin == scan->cin;

    if (card->has_tpk && !same_key && !corrects)
        return refuse_scan(call, REASON_WRONG_KEY, "its key is not the one that is stored");
    if (!scan_fits(call, scan, card->id, card->cin, same_key ? 0 : card->expires)
        || (!same_key && !unproven_key_fits(call, scan->tpk, card->id)))
        return false;
    card_save_tpk(&call->change, card, scan->tpk);
    if (scan->cin != CIN_NONE)
        card_save_cin(&call->change, card, scan->cin);
    if (card->name == NULL && scan->name[0] != '\0')
        worker_save(&call->change, card, scan->name, card->employer, card->suspended);
    return true;
}

bool apply_scan(struct call *call, const struct card *card, struct span text)
{
    struct enrollment enrollment = {.has_scan = true};
    bool ok = (!card->retired
               || refuse(&call->why, REASON_SUSPENDED, "Card %s was replaced by a newer one.",
                         card_title(call, card)))
        && scan_parse(text, &enrollment.scan, &call->why);

    if (ok && card_read_enciphered(&call->change, card, &enrollment.objects))
        ok = scan_fits(call, &enrollment.scan, card->id, card->cin, 0)
            && finish_registration(call, card, &enrollment);
    else if (ok)
        ok = add_key(call, card, &enrollment.scan);
    enrollment_free(&enrollment);
    return ok;
}
