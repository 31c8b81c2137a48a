#include "rules/suspicion.h"

static bool is_lost(enum reason reason, const struct card *card, const struct identifier *shown)
{
    const struct earlier_issue *earlier = card_earlier(card, shown);

    /* A later reason means that an exception set the loss aside: the worker came without the card. */
    if ((card->lost || card->said & SAID_LOST) && reason <= REASON_SUSPENDED)
        return true;
    if (shown->has_fascn)
        return earlier != NULL && earlier->lost;
    /* A reader's own log has no FASC-N, but only another issue of a known card gets this reason. */
    return card_has_lost_issue(card) && (earlier != NULL || reason == REASON_NOT_REGISTERED);
}

struct suspicion suspicion_of(enum reason reason, const struct card *card, const struct identifier *shown)
{
    switch (reason) {
    case REASON_BAD_SIGNATURE:
    case REASON_HASH_MISMATCH:
    case REASON_MISMATCH:
    case REASON_WRONG_PURPOSE:
        return (struct suspicion){ALERT_CARD_FORGED, "may be forged or altered", false};
    case REASON_UNTRUSTED:
        return (struct suspicion){ALERT_CARD_FORGED, "is forged, or whose issuer this site does not trust",
                                  false};
    case REASON_CHALLENGE_FAILED:
        return (struct suspicion){ALERT_CARD_CLONED, "could not prove its key, and may be a copy", true};
    default:
        if (card != NULL && is_lost(reason, card, shown))
            return (struct suspicion){ALERT_CARD_LOST, "was reported lost or stolen", true};
        return (struct suspicion){0};
    }
}
