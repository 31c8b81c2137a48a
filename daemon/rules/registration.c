#include "rules/registration.h"

#include <string.h>

#include "rules/card_lifecycle.h"
#include "rules/profile.h"
#include "rules/renewal.h"

#define NO_END ((time_t)253402300799) /* the end of the year 9999 */

size_t report_signers(const struct card_report *report, const struct check_result *out[PROOF_MAX_SIGNERS])
{
    static const enum card_check checks[PROOF_MAX_SIGNERS] = {CHECK_CHUID, CHECK_SECURITY_OBJECT,
                                                              CHECK_FINGERPRINTS, CHECK_FACE};
    size_t count = 0;

    for (size_t i = 0; i < PROOF_MAX_SIGNERS; i++) {
        const struct check_result *check = &report->checks[checks[i]];
        bool is_new = check->present && check->authentic;

        for (size_t j = 0; is_new && j < count; j++)
            is_new = memcmp(&out[j]->summary, &check->summary, sizeof check->summary) != 0;
        if (is_new)
            out[count++] = check;
    }
    return count;
}

/* A read that missed the certificate keeps the one on record, or its revocation would be forgotten. */
static void take_chuid(struct card *card, const struct card_report *report, bool with_references)
{
    const struct check_result *signers[PROOF_MAX_SIGNERS];
    size_t count = report_signers(report, signers);
    g_autofree struct proof *earlier = card->proof;

    count = with_references ? count : MIN(count, 1);
    card->proof = proof_new(count);
    if (earlier != NULL)
        *card->proof = *earlier;
    card->proof->signer_count = count;
    for (size_t i = 0; i < count; i++)
        card->proof->signers[i] = signers[i]->summary;
    card->proof->receipts.chuid = report->checks[CHECK_CHUID].receipt;
    card->proof->has_uuid = report->has_uuid;
    memcpy(card->proof->uuid, report->uuid, UUID_BYTES);
    card->expires = report->expires;
    card->fascn = report->fascn; /* which for a PIV-I card is no part of its name */
}

static void take_certificate(struct proof *proof, const struct card_report *report, bool pin_key)
{
    proof->has_card_auth = true;
    proof->card_auth = report->checks[CHECK_CARD_AUTH].summary;
    proof->receipts.card_auth = report->checks[CHECK_CARD_AUTH].receipt;
    proof->has_card_key = pin_key;
    memcpy(proof->card_key_digest, report->card_key_digest, SHA256_BYTES);
}

/* A read that missed the second key keeps it, unless the card has been given new keys since. */
static void take_keys(struct proof *proof, const struct card_report *report)
{
    if (report->checks[CHECK_CARD_AUTH].authentic) {
        proof->has_piv_key &= memcmp(proof->card_key_digest, report->card_key_digest, SHA256_BYTES) == 0;
        take_certificate(proof, report, true);
    }
    if (report->checks[CHECK_CARD_AUTH_PIV].authentic) {
        proof->has_piv_key = true;
        proof->piv_auth = report->checks[CHECK_CARD_AUTH_PIV].summary;
        proof->receipts.piv_auth = report->checks[CHECK_CARD_AUTH_PIV].receipt;
        memcpy(proof->piv_key_digest, report->piv_key_digest, SHA256_BYTES);
    }
}

static time_t reference_end(struct span reference, time_t end)
{
    return reference.len == 0 ? 0 : end > 0 ? MIN(end, NO_END) : NO_END;
}

static void take_reading(struct card *card, const struct registration *registration)
{
    const struct card_report *report = registration->report;

    take_chuid(card, report, true);
    take_keys(card->proof, report);
    profile_register(card, blob_span(registration->objects->of[OBJECT_CHUID]),
                     blob_span(registration->objects->of[OBJECT_CUID]));
    card->proof->no_usable_finger = report_has_no_usable_finger(report);
    card->proof->fingerprints_end = reference_end(blob_span(report->fingerprints), report->fingerprints_end);
    card->proof->picture_end = reference_end(registration->picture, report->face_end);
    if (report->has_tpk)
        card_set_key(card, report->tpk);
    if (registration->cin != CIN_NONE)
        card_set_cin(card, registration->cin);
    if (registration->name != NULL)
        card_rename(card, registration->name);
    if (registration->employer != NULL)
        card_set_employer(card, registration->employer);
}

bool registration_check_lists(const struct site *site, const struct registration *registration,
                              struct verdict *why)
{
    const struct card_report *report = registration->report;
    struct subject subject = {true, report_identifier(report), registration->cin, NULL};
    const struct card *known = site_card(site, &subject.identifier);

    if (subject.cin == CIN_NONE && known != NULL)
        subject.cin = known->cin;
    *why = report->verdict;
    note_cancellation(site, &subject, why);
    if (why->reason == REASON_LIST_STALE && site->rules->warn_when_stale)
        why->reason = REASON_OK;
    else if (verdict_ok(why))
        approve(why);
    return verdict_ok(why);
}

static bool check_place(const struct site *site, const struct registration *registration, struct verdict *why)
{
    struct identifier number = report_identifier(registration->report);
    const struct card *existing = card_index_get(site->cards, number.id);
    char title[CARD_TITLE_SIZE];

    if (!card_check_cin(site, number.id, registration->cin, why))
        return false;
    if (existing == NULL)
        return true;
    card_format_title(existing, title);
    if (existing->successor != 0)
        return refuse(why, REASON_SUSPENDED, "Card %s was replaced by a newer one already.", title)
            || advise(why, advice_on_card("card_unretire", existing));
    if (registration->again || existing == registration->replaces)
        return true;
    /* One that was only imported, or verified at a gate, gains by being registered. */
    if (site_card(site, &number) == NULL)
        refuse(why, REASON_MISMATCH, "Card %s is here with another FASC-N.", title);
    else if (existing->proof != NULL
             && (existing->proof->has_card_key || card_has_fingerprints(existing)
                 || card_has_picture(existing)))
        refuse(why, REASON_MALFORMED, "Card %s is registered already.", title);
    else
        return true;
    return advise(why, advice_to("replace"));
}

struct card *registration_apply(const struct situation *at, const struct registration *registration,
                                struct card **retired, struct verdict *why)
{
    if (!check_place(at->site, registration, why))
        return NULL;
    struct identifier number = report_identifier(registration->report);
    g_autoptr(card_t) card = card_arriving(at->site, &number);

    take_reading(card, registration);
    if (registration->replaces == NULL)
        return g_steal_pointer(&card);
    if (registration->replaces->id == card->id)
        return registration->force || renewal_check_name(registration->replaces, card->name, why)
            ? g_steal_pointer(&card)
            : NULL;
    *retired = card_copy(registration->replaces);
    return renewal_hand_over(at->site, *retired, card, at->now, registration->force, why)
        ? g_steal_pointer(&card)
        : NULL;
}

struct capture capture_of(const struct site *site, const struct card_report *report)
{
    struct identifier identifier = report_identifier(report);
    const struct card *card = site_card(site, &identifier);
    bool signed_chuid = report->checks[CHECK_CHUID].present && report->checks[CHECK_CHUID].authentic;
    struct capture capture = {.card = card};

    if (card == NULL || card->retired)
        return capture;
    capture.chuid = signed_chuid && card->proof == NULL;
    capture.certificate = report->checks[CHECK_CARD_AUTH].authentic
        && !report->checks[CHECK_CARD_AUTH].recalled && (report->card_auth_has_fascn || signed_chuid)
        && (card->proof != NULL ? !card->proof->has_card_auth : capture.chuid);
    /* A Legacy card's face is in the clear, so anyone could encipher it under a key of their own. */
    capture.tpk = (!card->by_id || capture.chuid) && report->tpk_proven && !card->has_tpk
        && (report->has_uuid || report->fingerprints_deciphered);
    return capture;
}

struct card *capture_apply(const struct capture *capture, const struct card_report *report)
{
    struct card *card = card_copy(capture->card);

    if (capture->chuid) {
        struct identifier number = report_identifier(report);

        card_take_number(card, &number);
        take_chuid(card, report, false);
    }
    if (capture->certificate)
        take_certificate(card->proof, report, false);
    if (capture->tpk)
        card_set_key(card, report->tpk);
    return card;
}
