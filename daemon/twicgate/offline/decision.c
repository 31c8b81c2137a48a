#include "twicgate/offline/decision.h"

#include "card/scan.h"
#include "rules/panel.h"
#include "rules/verification.h"
#include "twicgate/logbook.h"
#include "wire/offline.h"

static bool gather(struct presentation *presentation, const struct situation *at, struct evidence *out,
                   struct verdict *why)
{
    int mode = presentation->answer->mode;

    *out = (struct evidence){.mode = mode, .cin = CIN_NONE, .objects_sent = presentation->number == NULL};
    *(MODE(mode) & MODES_WITH_PICTURE ? &out->picture : &out->fingerprint) = presentation->match;
    approve(&out->challenge);
    if (out->objects_sent) {
        site_verify(at->site, at->now, false, &presentation->objects, &out->report);
        return true;
    }
    out->scan_expires = scan_last_day(span_of_string(presentation->number));
    return cin_parse(presentation->number, &out->cin, why);
}

static bool look_up(const struct local_copy *copy, const char *state_dir, const struct subject *subject,
                    struct known_card *known, struct offline_record *out, struct verdict *why)
{
    char text[CARD_ID_TEXT_SIZE];
    struct failed_matches run;

    out->known = known_cards_find(span_of_bytes(copy->known_cards), subject, known) ? known : NULL;
    if (!subject->has_id && out->known == NULL)
        return true;
    card_id id = subject->has_id ? subject->identifier.id : known->id;

    out->barred = barred_has(span_of_bytes(copy->barred), id);
    if (!logbook_failed_matches(state_dir, card_id_format(id, text), &copy->terms.rules.lockout, &run, why))
        return false;
    out->locked_until = run.locked_until;
    return true;
}

static bool judge(struct presentation *presentation, const struct local_copy *copy, struct decision *out,
                  struct verdict *why)
{
    struct situation at = {copy->site, tally_new(&copy->terms.rules.lockout), presentation_now(presentation)};
    struct offline_terms terms = copy->terms;
    struct offline_record record = {0};
    struct evidence evidence = {0};
    struct known_card known;

    terms.modes &= presentation->duty.allowed;
    bool ok = offline_check_terms(&terms, copy->confirmed, at.now, why)
        && gather(presentation, &at, &evidence, why);

    /* The first pass only tells which card this is. */
    if (ok)
        decide_offline(&at, &terms, &evidence, &record, out);
    ok = ok
        && look_up(copy, gate_config(presentation->lane->gate)->state_dir, &out->subject, &known, &record,
                   why);
    if (ok)
        decide_offline(&at, &terms, &evidence, &record, out);
    card_report_free(&evidence.report);
    tally_free(at.tally);
    return ok;
}

static void write_answer(const struct decision *decision, const struct offline_terms *terms,
                         struct answer *answer)
{
    const struct subject *subject = &decision->subject;

    answer->verdict = decision->judgment.verdict;
    if (subject->has_id)
        identifier_format(&subject->identifier, answer->id);
    if (!verdict_ok(&answer->verdict))
        return;
    g_strlcpy(answer->verdict.message, "Access granted off line.", sizeof answer->verdict.message);
    panel_frame(decision, WIEGAND_75, terms->parity, answer->wiegand75);
    panel_frame(decision, terms->wiegand != WIEGAND_NONE ? terms->wiegand : WIEGAND_75, terms->parity,
                answer->wiegand);
}

static bool decide_into(struct presentation *presentation, struct answer *answer, struct verdict *why)
{
    const struct local_copy *copy = gate_copy(presentation->lane->gate, why);
    struct decision decision;
    bool decided = copy != NULL && judge(presentation, copy, &decision, why);

    if (decided)
        write_answer(&decision, &copy->terms, answer);
    shared_unref(copy);
    return decided;
}

bool offline_decide(struct presentation *presentation, struct verdict *why)
{
    return decide_into(presentation, presentation->answer, why);
}

bool offline_is_hopeless(struct presentation *presentation)
{
    struct answer trial = {0};
    struct verdict why;

    return !decide_into(presentation, &trial, &why) || trial.verdict.reason < REASON_NO_KEY;
}
