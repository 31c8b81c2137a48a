#include "rules/standing.h"

#include "rules/card_lifecycle.h"
#include "rules/exception.h"
#include "rules/namesake.h"

struct subject subject_of_card(const struct card *card)
{
    return (struct subject){true, card_identifier(card), card->cin, card};
}

struct subject subject_of_identifier(const struct site *site, const struct identifier *identifier)
{
    const struct card *card = site_card(site, identifier);

    if (card == NULL)
        return (struct subject){true, *identifier, CIN_NONE, NULL};
    return (struct subject){true, card->by_id ? *identifier : card_identifier(card), card->cin, card};
}

struct subject subject_of_cin(const struct site *site, card_cin cin)
{
    const struct card *card = card_index_get(site->cards_by_cin, cin);

    return card != NULL ? subject_of_card(card) : (struct subject){.cin = cin};
}

unsigned exception_waivers(const struct exception *exception)
{
    if (exception == NULL)
        return WAIVE_NOTHING;
    /* Running out does not put a card on the CCL, so there a cancellation has another cause. */
    return exception->reason == EXCEPTION_EXPIRED ? WAIVE_EXPIRY
                                                  : WAIVE_EXPIRY | WAIVE_CANCELLATION | WAIVE_LOSS;
}

static bool is_on(const struct site *site, enum list_kind kind, uint64_t key, civil_date *since)
{
    return site->canceled[kind] != NULL && canceled_list_has(site->canceled[kind]->canceled, key, since);
}

bool cin_is_canceled(const struct site *site, card_cin cin)
{
    return cin != CIN_NONE && is_on(site, LIST_VCCL, cin, NULL);
}

bool subject_is_canceled(const struct site *site, const struct subject *subject, civil_date *since)
{
    *since = 0;
    return (subject->has_id && is_on(site, LIST_CCL, subject->identifier.id, since))
        || cin_is_canceled(site, subject->cin);
}

/* Part 3, 4.4.2 step 5, 4.4.3 step 9 and 4.4.4 step 15. */
void note_cancellation(const struct site *site, const struct subject *subject, struct verdict *sum)
{
    char date[DATE_TEXT_SIZE];
    civil_date since;

    if (subject_is_canceled(site, subject, &since))
        verdict_note(sum, REASON_CANCELED, "TSA canceled this card%s%s. The worker needs a new TWIC.",
                     since != 0 ? " on " : "", since != 0 ? date_format(since, date) : "");
}

/* Part 3, 4.4.3 step 4. A card is good through its last day. */
void note_last_day(const struct situation *at, civil_date last_day, struct verdict *sum)
{
    char date[DATE_TEXT_SIZE];

    if (last_day < wall_clock_at(at->now, at->site->rules->time_zone).date)
        verdict_note(sum, REASON_EXPIRED, "This card expired after %s. The worker needs to renew it.",
                     date_format(last_day, date));
}

void note_certificates(const struct situation *at, const struct card *card, unsigned waivers,
                       struct verdict *sum)
{
    const struct proof *proof = card->proof;
    struct moment moment = {
        .now = at->now, .kinds = card_kind_of(card->id), .overlook_expiry = waivers & WAIVE_EXPIRY};

    for (size_t i = 0; proof != NULL && i < proof->signer_count; i++)
        trust_note_validity(at->site->trust, &proof->signers[i], "The content signing certificate", moment,
                            sum);
    moment.overlook_own_revocation = waivers & WAIVE_CANCELLATION;
    if (proof != NULL && proof->has_card_auth)
        trust_note_validity(at->site->trust, &proof->card_auth, "The card authentication certificate", moment,
                            sum);
    if (proof != NULL && proof->has_piv_key)
        trust_note_validity(at->site->trust, &proof->piv_auth, "The PIV application's certificate", moment,
                            sum);
}

static void note_loss(struct verdict *sum)
{
    verdict_note(sum, REASON_SUSPENDED, "This card was reported lost or stolen. See the security officer.");
}

static void note_retirement(struct verdict *sum)
{
    verdict_note(sum, REASON_SUSPENDED, "This card was replaced by a newer one. Use the new card.");
}

static void note_earlier(const struct earlier_issue *issue, struct verdict *sum)
{
    if (issue != NULL)
        (issue->lost ? note_loss : note_retirement)(sum);
}

static void note_suspension(const struct card *card, unsigned waivers, struct verdict *sum)
{
    if (card->suspended)
        verdict_note(sum, REASON_SUSPENDED,
                     "This worker is suspended at this site. See the security officer.");
    if (card->retired)
        note_retirement(sum);
    if (card->lost && !(waivers & WAIVE_LOSS))
        note_loss(sum);
}

/* Removing a card takes no refusal away, not even in a zone that asks for no registration. */
static void note_remains(const struct situation *at, const struct subject *subject,
                         const struct card *remains, struct verdict *sum)
{
    if (remains == NULL)
        return;
    struct subject kept = subject_of_card(remains);

    note_suspension(remains, WAIVE_NOTHING, sum);
    note_earlier(card_earlier(remains, &subject->identifier), sum);
    note_cancellation(at->site, &kept, sum);
    note_certificates(at, remains, WAIVE_NOTHING, sum);
}

static void note_lockout(const struct situation *at, card_id id, struct verdict *sum)
{
    time_t until = tally_failed_matches(at->tally, at->site->failed_matches, id).locked_until;
    char left[DURATION_TEXT_SIZE];

    if (at->now < until)
        verdict_note(
            sum, REASON_LOCKED_OUT,
            "This card is locked after too many failed biometric matches. Wait %s, or see the security "
            "officer.",
            duration_format(until - at->now + MINUTE - 1, left));
}

void note_standing(const struct situation *at, const struct subject *subject, unsigned waivers,
                   struct verdict *sum)
{
    const struct card *card = subject->card;
    struct verdict kind;

    if (!(waivers & WAIVE_CANCELLATION))
        note_cancellation(at->site, subject, sum);
    if (card == NULL && subject->cin != CIN_NONE) {
        note_remains(at, subject, card_index_get(at->site->removed_by_cin, subject->cin), sum);
        note_earlier(
            card_earlier_by_cin(card_index_get(at->site->by_earlier_cin, subject->cin), subject->cin), sum);
    }
    if (!subject->has_id)
        return;
    if (card == NULL)
        note_remains(at, subject, card_index_get(at->site->removed, subject->identifier.id), sum);
    if (!site_accepts(at->site, subject->identifier.id, &kind))
        verdict_merge(sum, &kind);
    if (!(waivers & WAIVE_LOCKOUT))
        note_lockout(at, subject->identifier.id, sum);

    /* A suspension holds for the id, even where a zone asks for no registration and the FASC-N differs. */
    const struct card *by_id = card != NULL ? card : card_index_get(at->site->cards, subject->identifier.id);
    if (by_id != NULL)
        note_suspension(by_id, waivers, sum);
    if (card == NULL && by_id != NULL && by_id->proof != NULL)
        verdict_note(sum, REASON_NOT_REGISTERED,
                     "Another issue of this card is registered here, and only that one counts. See the "
                     "security officer.");
    else if (by_id != NULL && by_id->proof == NULL)
        note_earlier(card_earlier(by_id, &subject->identifier), sum);
    if (card == NULL)
        return;
    note_namesake(at->site, card, &subject->identifier, sum);
    note_certificates(at, card, waivers, sum);
    if (card->expires != 0 && !(waivers & WAIVE_EXPIRY)
        && !(waivers & WAIVE_ROSTER_DATE && card->proof == NULL))
        note_last_day(at, card->expires, sum);
}

void note_registration(const struct subject *subject, bool must_be_verified, struct verdict *sum)
{
    if (subject->card == NULL)
        verdict_note(sum, REASON_NOT_REGISTERED,
                     "This card is not registered at this site. Register it at the security office.");
    else if (must_be_verified && subject->card->proof == NULL)
        verdict_note(
            sum, REASON_UNVERIFIED,
            "This card was imported, and its signed CHUID has not been seen yet. Register the card, or "
            "present it to a reader that sends its CHUID.");
}

void judgment_close(const struct situation *at, struct judgment *judgment)
{
    const struct site *site = at->site;
    struct verdict *verdict = &judgment->verdict, age;
    bool missing = false;

    if (verdict->reason < REASON_LIST_STALE)
        return;
    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++) {
        if (judgment->used[kind]
            && !list_check_age(kind, site->canceled[kind], site->marsec.level, at->now, &age)) {
            missing |= site->canceled[kind] == NULL;
            if (verdict_ok(verdict) || site->canceled[kind] == NULL)
                *verdict = age;
        }
    }
    /* An old list still knows most cancellations. With none at all there is nothing to judge by. */
    if (verdict->reason == REASON_LIST_STALE && site->rules->warn_when_stale && !missing) {
        verdict->reason = REASON_OK;
        judgment->stale = true;
    }
}

static void judge(const struct situation *at, const struct subject *subject, unsigned waivers,
                  struct judgment *out)
{
    out->stale = out->used[LIST_VCCL] = false;
    out->used[LIST_CCL] = true;
    approve(&out->verdict);
    note_standing(at, subject, waivers, &out->verdict);
}

void judge_key_lookup(const struct situation *at, const struct subject *subject, struct judgment *out)
{
    judge(at, subject, WAIVE_NOTHING, out);
    note_registration(subject, false, &out->verdict);
    if (subject->card == NULL || !subject->card->has_tpk)
        verdict_note(&out->verdict, REASON_NO_KEY,
                     "This card was registered without its privacy key. Have its back scanned at the "
                     "security office.");
    judgment_close(at, out);
}

void judge_status(const struct situation *at, const struct subject *subject, struct judgment *out)
{
    judge(at, subject, WAIVE_NOTHING, out);
    note_registration(subject, true, &out->verdict);
    judgment_close(at, out);
}

void judge_references(const struct situation *at, const struct subject *subject, struct judgment *out)
{
    judge(at, subject,
          exception_waivers(subject->card != NULL ? card_exception(subject->card, at->now) : NULL), out);
    note_registration(subject, true, &out->verdict);
    judgment_close(at, out);
}

void judge_cin(const struct situation *at, const struct subject *subject, struct judgment *out)
{
    *out = (struct judgment){.used[LIST_VCCL] = true};
    approve(&out->verdict);
    note_cancellation(at->site, subject, &out->verdict);
    judgment_close(at, out);
}

/* Part 3, 5.2: a reader that cannot work at the present level is disabled. */
bool reader_check_enabled(const struct site *site, const struct reader *reader, struct verdict *why)
{
    if (!reader->enabled)
        return refuse(why, REASON_READER_DISABLED,
                      "An administrator disabled this reader. Use another gate.");
    if (reader_modes_at(reader, site->marsec.level) == 0)
        return refuse(why, REASON_READER_DISABLED,
                      "This reader has no mode that zone %s allows at MARSEC %d. Use another gate.",
                      reader->zone->name, site->marsec.level);
    return true;
}
