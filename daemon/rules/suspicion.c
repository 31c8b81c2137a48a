#include "rules/suspicion.h"

struct suspicion suspicion_of(enum reason reason, const struct card *card)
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
        /* A later reason means that an exception set the loss aside: the worker came without the card. */
        if (card != NULL && (card->lost || card->lost_issue != NULL) && reason <= REASON_SUSPENDED)
            return (struct suspicion){ALERT_CARD_LOST, "was reported lost or stolen", true};
        return (struct suspicion){0};
    }
}
