#include "rules/by_eye.h"

#include "rules/exception.h"

/* In mode 5 a reader has read the number from the chip. One that a worker tells a guard proves nothing. */
void decide_by_eye(const struct situation *at, const struct reader *reader, const struct evidence *evidence,
                   struct decision *out)
{
    decide(at, reader, evidence, out);
    if (evidence->mode == MODE_BY_EYE_WITH_CARD
        || (out->subject.card != NULL && card_exception(out->subject.card, at->now) != NULL))
        return;
    verdict_note(&out->judgment.verdict, REASON_MISSING_EVIDENCE,
                 "This worker has no exception, and so must show the card. See the security officer.");
    out->judgment.stale = false;
    out->match = MATCH_NOT_TRIED;
}
