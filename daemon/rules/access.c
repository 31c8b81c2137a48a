#include "rules/access.h"

#include <openssl/crypto.h>
#include <string.h>

#include "rules/exception.h"
#include "rules/rights.h"

/* One presentation on its way to an answer. Every step runs, and `sum` keeps the reason that takes
 * precedence, so no step can undo another's no. */
struct trial {
    const struct situation *at;
    const struct reader *reader;
    const struct evidence *evidence;
    const struct card_report *report;
    mode_set mode;
    claim_set claims; /* those that this reader is trusted with */
    struct subject subject;
    const struct exception *exception;
    struct verdict *sum;
};

static bool is_authentic(const struct trial *trial, enum card_check check)
{
    return trial->report->checks[check].present && trial->report->checks[check].authentic;
}

static const struct proof *registered_proof(const struct trial *trial)
{
    return trial->subject.card != NULL ? trial->subject.card->proof : NULL;
}

/* Which card is this? Everything that was sent must name the same one. */

static void add_name(struct trial *trial, const struct identifier *name)
{
    struct subject *subject = &trial->subject;
    const struct identifier *known = &subject->identifier;

    /* A reader that sends every card's FASC-N sends a PIV-I card's placeholder too. */
    if (subject->has_id && card_id_is_of_uuid(known->id) && name->id == PIV_I_PLACEHOLDER_ID)
        return;
    if (subject->has_id && !identifiers_agree(known, name))
        verdict_note(trial->sum, REASON_MISMATCH,
                     "The numbers and objects that were sent name different cards.");
    else if (!subject->has_id || (!known->has_fascn && (name->has_fascn || known->issue == 0)))
        subject->identifier = *name;
    subject->has_id = true;
}

static void add_cin(struct trial *trial, card_cin cin)
{
    const struct card *owner = card_index_get(trial->at->site->cards_by_cin, cin);

    if (trial->subject.cin != CIN_NONE && trial->subject.cin != cin)
        verdict_note(trial->sum, REASON_MISMATCH, "The CIN that was sent is not this card's.");
    trial->subject.cin = cin;
    if (owner != NULL) {
        struct identifier name = card_identifier(owner);

        add_name(trial, &name);
    }
}

/* A PIV-I card's certificate has nothing but its UUID. */
static void add_bare_uuid(struct trial *trial)
{
    struct identifier name = identifier_of_uuid(trial->report->uuid);

    if (card_id_is_of_uuid(name.id) && trial->at->site->rules->accepted & KIND_PIV_I
        && (!trial->subject.has_id || card_kind_of(trial->subject.identifier.id) == KIND_PIV_I)) {
        trial->subject.has_id &= trial->subject.identifier.id != PIV_I_PLACEHOLDER_ID;
        add_name(trial, &name);
    }
}

static void identify(struct trial *trial)
{
    const struct card_report *report = trial->report;
    struct subject *subject = &trial->subject;

    *subject = (struct subject){.cin = CIN_NONE};
    if (report->has_fascn) {
        struct identifier name = report_identifier(report);

        add_name(trial, &name);
    }
    for (size_t i = 0; i < trial->evidence->identifier_count; i++)
        add_name(trial, &trial->evidence->identifiers[i]);
    if (report->has_uuid && !report->has_fascn)
        add_bare_uuid(trial);
    if (trial->evidence->cin != CIN_NONE)
        add_cin(trial, trial->evidence->cin);
    if (trial->evidence->objects_sent && report->cin != CIN_NONE)
        add_cin(trial, report->cin);

    subject->card = subject->has_id ? site_card(trial->at->site, &subject->identifier) : NULL;
    if (subject->card == NULL)
        return;
    if (!subject->card->by_id)
        subject->identifier = card_identifier(subject->card);
    if (subject->card->cin != CIN_NONE)
        add_cin(trial, subject->card->cin);
}

/* Anyone can make up an unsigned CHUID, or a claim that does not count. */
static bool card_is_proven(const struct trial *trial)
{
    return report_has_signed_chuid(trial->report) || is_authentic(trial, CHECK_CARD_AUTH)
        || trial->claims & (CLAIM(CLAIM_CHUID) | CLAIM(CLAIM_CARD_AUTH));
}

/* 33 CFR 101.550: a number and a match against the stored reference stand in for the card. */
static const struct exception *applicable_exception(const struct trial *trial)
{
    const struct card *card = trial->subject.card;
    const struct exception *exception = card != NULL ? card_exception(card, trial->at->now) : NULL;
    const struct evidence *evidence = trial->evidence;
    bool card_is_here = evidence->objects_sent || evidence->claims != 0 || evidence->scan_expires != 0;

    if (exception == NULL || (card->lost && card_is_here))
        return NULL;
    if ((trial->mode & MODES_WITH_FINGERPRINT && card_has_fingerprints(card))
        || (trial->mode & MODES_WITH_PICTURE && card_has_picture(card)))
        return exception;
    if (!card_is_proven(trial))
        verdict_note(
            trial->sum, REASON_MISSING_EVIDENCE,
            "This worker has an exception, which needs a match against the stored fingerprints or picture.");
    return NULL;
}

/* Is it genuine? */

static bool is_registered_key(const struct trial *trial)
{
    const struct proof *proof = registered_proof(trial);
    const uint8_t *shown = trial->report->card_key_digest;

    return proof != NULL
        && ((proof->has_card_key && memcmp(proof->card_key_digest, shown, SHA256_BYTES) == 0)
            || (proof->has_piv_key && memcmp(proof->piv_key_digest, shown, SHA256_BYTES) == 0));
}

static void note_registered_secrets(const struct trial *trial)
{
    const struct card *card = trial->subject.card;
    const struct proof *proof = registered_proof(trial);
    const struct card_report *report = trial->report;

    if (proof != NULL && proof->has_card_key && is_authentic(trial, CHECK_CARD_AUTH)
        && !is_registered_key(trial))
        verdict_note(trial->sum, REASON_WRONG_KEY,
                     "The card's key is not the one that was registered. If the card was issued again, or "
                     "only one of its two keys was read, register it again.");
    if (trial->subject.has_id && report->has_uuid && !report->has_fascn
        && !card_id_is_of_uuid(trial->subject.identifier.id) && (proof == NULL || !proof->has_uuid))
        verdict_note(
            trial->sum, REASON_MISMATCH,
            "The objects name their card by UUID alone, and nothing ties that to the number that was sent.");
    if (proof != NULL && proof->has_uuid && report->has_uuid
        && memcmp(proof->uuid, report->uuid, UUID_BYTES) != 0)
        verdict_note(trial->sum, REASON_MISMATCH, "The card's UUID is not the one that was registered.");
    if (card != NULL && card->has_tpk && report->has_tpk && !report->tpk_proven
        && CRYPTO_memcmp(card->tpk, report->tpk, TPK_BYTES) != 0)
        verdict_note(trial->sum, REASON_WRONG_KEY, "The privacy key that was sent is not this card's.");
}

/* Part 3, 4.4.3 steps 3-6 and 10-11, 4.4.4 steps 6-13, and step 2 of 4.4.5: card_verify did these. */
static void note_objects(const struct trial *trial, unsigned waivers)
{
    const struct card_report *report = trial->report;

    verdict_merge(trial->sum, &trial->evidence->challenge);
    if (!trial->evidence->objects_sent)
        return;
    verdict_merge(trial->sum, waivers & WAIVE_EXPIRY ? &report->but_for_expiry : &report->verdict);
    for (int check = 0; check < CHECK_COUNT; check++) {
        if (report->checks[check].present && report->checks[check].verdict.reason == REASON_NO_KEY)
            verdict_merge(trial->sum, &report->checks[check].verdict);
    }
    note_registered_secrets(trial);
}

static void note_sent_dates(const struct trial *trial, unsigned waivers)
{
    if (waivers & WAIVE_EXPIRY)
        return;
    if (trial->evidence->scan_expires != 0)
        note_last_day(trial->at, trial->evidence->scan_expires, trial->sum);
    for (size_t i = 0; i < trial->evidence->identifier_count; i++) {
        if (trial->evidence->identifiers[i].expires != 0)
            note_last_day(trial->at, trial->evidence->identifiers[i].expires, trial->sum);
    }
}

/* Is there all that the mode needs? */

static void lack(const struct trial *trial, enum claim claim, const char *what)
{
    if (trial->evidence->claims & CLAIM(claim) & ~trial->claims)
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE,
                     "Mode %d needs %s. This reader's own check of %s does not count: it was not added as "
                     "one that verifies %s.",
                     trial->evidence->mode, what, claim_word(claim), claim_word(claim));
    else
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE, "Mode %d needs %s.", trial->evidence->mode, what);
}

/* Part 3, 4.4.3: no number is used unless its signature was verified, now or earlier. */
static void need_chuid(const struct trial *trial)
{
    if (report_has_signed_chuid(trial->report) || trial->claims & CLAIM(CLAIM_CHUID)
        || registered_proof(trial) != NULL)
        return;
    if (trial->subject.card != NULL)
        note_registration(&trial->subject, true, trial->sum);
    lack(trial, CLAIM_CHUID, "the signed CHUID, as this card's has not been verified before");
}

/* Part 3, 4.4.4. A certificate with no FASC-N speaks for a number only through the signed CHUID or the
 * registration. */
static void need_card_auth(const struct trial *trial)
{
    bool answered = is_authentic(trial, CHECK_CARD_AUTH) && is_authentic(trial, CHECK_CHALLENGE);
    bool bound =
        trial->report->card_auth_has_fascn || is_authentic(trial, CHECK_CHUID) || is_registered_key(trial);

    if (!(answered && bound) && !(trial->claims & CLAIM(CLAIM_CARD_AUTH)))
        lack(trial, CLAIM_CARD_AUTH,
             answered ? "the signed CHUID too, as the certificate has no FASC-N"
                      : "card_auth, challenge_id and response");
}

/* Part 3, 4.4.5 and 4.4.7, steps 2 and 3. `stored_end` is of this very card's registration. */
static void need_match(const struct trial *trial, enum claim claim, enum match match, time_t stored_end,
                       bool sent)
{
    bool fingerprints = claim == CLAIM_FINGERPRINTS;
    bool other_reference = trial->exception == NULL && (sent || trial->claims & CLAIM(claim));

    if (stored_end == 0 && !other_reference)
        lack(trial, claim,
             fingerprints ? "usable fingerprints, verified at registration or sent now"
                          : "a picture, verified at registration or sent now");
    else if (!other_reference && trial->at->now > stored_end && trial->exception == NULL)
        verdict_note(trial->sum, REASON_EXPIRED, "The stored %s no longer valid. Register the card again.",
                     fingerprints ? "fingerprints are" : "picture is");
    if (match == MATCH_NOT_TRIED)
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE, "Mode %d needs %s.", trial->evidence->mode,
                     fingerprints ? "fingerprint_match" : "picture_match");
}

/* Part 3, Appendix F. */
static bool has_no_usable_finger(const struct trial *trial)
{
    const struct proof *proof = registered_proof(trial);

    if (proof != NULL && proof->fingerprints_end != 0)
        return false;
    return report_has_no_usable_finger(trial->report)
        || (proof != NULL && proof->no_usable_finger && trial->report->fingerprints.len == 0);
}

/* The reader's answer carries no advice, so the sentence names the option. */
static const char *way_without_fingerprints(const struct trial *trial)
{
    return trial->reader->zone->picture_without_fingerprints
        ? "This card has no usable fingerprints. Compare the picture instead: mode 6 for 4, or 5 for 3."
        : "This card has no usable fingerprints. A picture will do instead only in a zone that is set to "
          "--without-fingerprints picture. See the security officer.";
}

static void note_evidence(const struct trial *trial)
{
    const struct evidence *evidence = trial->evidence;
    const struct proof *proof = registered_proof(trial);

    if (trial->mode == MODE(0) && evidence->cin == CIN_NONE)
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE, "Mode 0 needs cin.");
    if (trial->mode & MODES_WITH_CHUID)
        need_chuid(trial);
    if (trial->mode & MODES_WITH_CARD_AUTH && trial->exception == NULL)
        need_card_auth(trial);
    if (trial->mode != MODE(0) && !trial->subject.has_id)
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE,
                     "Nothing that was sent gives the card's FASC-N or id.");
    if (trial->mode & MODES_WITH_FINGERPRINT && has_no_usable_finger(trial))
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE, "%s", way_without_fingerprints(trial));
    else if (trial->mode & MODES_WITH_FINGERPRINT)
        need_match(trial, CLAIM_FINGERPRINTS, evidence->fingerprint,
                   proof != NULL ? proof->fingerprints_end : 0,
                   is_authentic(trial, CHECK_FINGERPRINTS) && trial->report->fingerprints.len > 0);
    if (trial->mode & MODES_WITH_PICTURE)
        need_match(trial, CLAIM_FACE, evidence->picture, proof != NULL ? proof->picture_end : 0,
                   is_authentic(trial, CHECK_FACE) && trial->report->face.len > 0);
    if (evidence->fingerprint == MATCH_FAILED || evidence->picture == MATCH_FAILED)
        verdict_note(trial->sum, REASON_BIOMETRIC_FAILED,
                     "The %s did not match. Try again, or see the guard.",
                     evidence->fingerprint == MATCH_FAILED ? "fingerprint" : "picture");
}

/* Under an exception there may be no card to ask. */
static void note_profile(const struct trial *trial)
{
    const struct site *site = trial->at->site;
    enum profile needed = trial->reader->zone->profile;
    enum profile shown = profile_shown(site, trial->subject.card, &trial->evidence->profile, trial->sum);

    if (shown < needed && trial->mode & MODES_WITH_CHUID && trial->exception == NULL)
        note_profile_lacking(site, trial->subject.card, needed, trial->sum);
}

/* May its holder come in here, now? */

static void note_mode(const struct trial *trial)
{
    int level = trial->at->site->marsec.level;
    mode_set allowed = reader_modes_at(trial->reader, level);
    char text[MODES_TEXT_SIZE];

    /* Modes 5 and 6 are 3 and 4 with a picture. */
    mode_set by_picture =
        has_no_usable_finger(trial) ? (mode_set)((allowed & MODES_WITH_FINGERPRINT) << 2) : 0;

    if (trial->reader->zone->picture_without_fingerprints)
        allowed |= by_picture;
    /* With no card to authenticate, mode 3 is all there is of mode 4, and 5 of 6. */
    if (trial->exception != NULL)
        allowed |= (allowed & (MODE(4) | MODE(6))) >> 1;
    if (!(allowed & trial->mode))
        verdict_note(trial->sum, REASON_MODE_NOT_ALLOWED,
                     "Mode %d is not allowed at this reader at MARSEC %d. Use one of: %s.%s%s",
                     trial->evidence->mode, level, modes_format(allowed, text), by_picture != 0 ? " " : "",
                     by_picture != 0 ? way_without_fingerprints(trial) : "");
}

/* Mode 0 looks only at the CIN, which says nothing for a number that is sent beside it. */
static bool is_unproven_beside_cin(const struct trial *trial)
{
    return trial->mode == MODE(0) && (trial->subject.card == NULL || trial->subject.card->cin == CIN_NONE);
}

static void note_rights(const struct trial *trial)
{
    const struct zone *zone = trial->reader->zone;
    const struct subject *subject = &trial->subject;

    note_mode(trial);
    if (zone->admits == ADMITS_ANY)
        return;
    if (!subject->has_id && subject->cin == CIN_NONE) {
        verdict_note(trial->sum, REASON_MISSING_EVIDENCE, "Nothing that was sent names a card.");
        return;
    }
    if (subject->card != NULL && is_unproven_beside_cin(trial))
        verdict_note(trial->sum, REASON_NOT_REGISTERED, "No card with this CIN is registered at this site.");
    /* In the other modes, the evidence that they need verifies the card. */
    note_registration(subject, trial->mode == MODE(0), trial->sum);
    if (zone->admits == ADMITS_GRANTED && subject->card != NULL)
        note_right(trial->at, subject->card, zone->name, trial->sum);
}

/* Only a match that was reached counts: a forged card locks nobody out, and a yes without one clears
 * nothing. */
static enum match counted_match(const struct trial *trial)
{
    if (!trial->subject.has_id || trial->sum->reason < REASON_BIOMETRIC_FAILED)
        return MATCH_NOT_TRIED;
    if (trial->sum->reason == REASON_BIOMETRIC_FAILED)
        return MATCH_FAILED;
    return trial->mode & (MODES_WITH_FINGERPRINT | MODES_WITH_PICTURE) ? MATCH_PASSED : MATCH_NOT_TRIED;
}

static civil_date best_expiry(const struct trial *trial)
{
    const struct card *card = trial->subject.card;
    civil_date date = trial->report->expires;

    if (card != NULL && card->expires != 0 && !report_has_signed_chuid(trial->report))
        return card->expires;
    for (size_t i = 0; date == 0 && i < trial->evidence->identifier_count; i++)
        date = trial->evidence->identifiers[i].expires;
    return date;
}

static void explain_exception(const struct trial *trial)
{
    char warning[MESSAGE_MAX];

    if (trial->exception == NULL || !verdict_ok(trial->sum))
        return;
    g_strlcpy(warning, trial->sum->message, sizeof warning);
    g_snprintf(trial->sum->message, MESSAGE_MAX,
               "Admitted under the exception that %s made: the card is %s. %s", trial->exception->actor,
               exception_word(trial->exception->reason), warning);
    g_strchomp(trial->sum->message);
}

void decide(const struct situation *at, const struct reader *reader, const struct evidence *evidence,
            struct decision *out)
{
    struct trial trial = {.at = at,
                          .reader = reader,
                          .evidence = evidence,
                          .report = &evidence->report,
                          .claims = evidence->claims & reader->verifies,
                          .sum = &out->judgment.verdict};

    *out = (struct decision){.subject.cin = CIN_NONE};
    if (evidence->mode < 0 || evidence->mode >= MODE_COUNT) {
        refuse(trial.sum, REASON_MALFORMED, "There is no mode %d. Use 0 to 6.", evidence->mode);
        return;
    }
    trial.mode = MODE(evidence->mode);
    if (reader_check_enabled(at->site, reader, trial.sum))
        approve(trial.sum);

    identify(&trial);
    trial.exception = applicable_exception(&trial);
    unsigned waivers =
        exception_waivers(trial.exception) | (report_has_signed_chuid(trial.report) ? WAIVE_ROSTER_DATE : 0);

    note_objects(&trial, waivers);
    note_standing(at, &trial.subject, waivers, trial.sum);
    note_sent_dates(&trial, waivers);
    note_evidence(&trial);
    note_profile(&trial);
    note_rights(&trial);

    out->subject = trial.subject;
    out->vouches_for_id = trial.subject.has_id && !is_unproven_beside_cin(&trial);
    out->expires = best_expiry(&trial);
    out->match = counted_match(&trial);
    out->judgment.used[LIST_CCL] = trial.mode != MODE(0);
    out->judgment.used[LIST_VCCL] = trial.mode == MODE(0);
    judgment_close(at, &out->judgment);
    explain_exception(&trial);
}
