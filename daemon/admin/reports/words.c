#include "admin/reports/words.h"

#include <string.h>

#include "site/modes.h"

const char *reason_title(const char *word)
{
    static const char *const titles[REASON_COUNT] = {
        [REASON_UNAVAILABLE] = "No decision could be made",
        [REASON_READER_DISABLED] = "Reader out of service",
        [REASON_MALFORMED] = "Card data unreadable",
        [REASON_WEAK_ALGORITHM] = "Signature too weak",
        [REASON_BAD_SIGNATURE] = "Signature not valid",
        [REASON_UNTRUSTED] = "Issuer not trusted",
        [REASON_WRONG_PURPOSE] = "Wrong kind of certificate",
        [REASON_MISMATCH] = "Data of different cards",
        [REASON_WRONG_KEY] = "Not the card's own key",
        [REASON_HASH_MISMATCH] = "Card data altered",
        [REASON_CHALLENGE_FAILED] = "Card failed authentication",
        [REASON_UNSUPPORTED_CARD] = "Kind of card not accepted",
        [REASON_CANCELED] = "Card canceled by TSA",
        [REASON_REVOKED] = "Certificate revoked",
        [REASON_EXPIRED] = "Card expired",
        [REASON_NOT_YET_VALID] = "Card not yet valid",
        [REASON_SUSPENDED] = "Barred by the facility",
        [REASON_LOCKED_OUT] = "Locked out after failed matches",
        [REASON_MODE_NOT_ALLOWED] = "Mode not allowed there",
        [REASON_NOT_REGISTERED] = "Card not registered",
        [REASON_UNVERIFIED] = "Card not yet verified",
        [REASON_NO_KEY] = "No privacy key on file",
        [REASON_MISSING_EVIDENCE] = "A check was left out",
        [REASON_BIOMETRIC_FAILED] = "No biometric match",
        [REASON_NO_GRANT] = "No right to the zone",
        [REASON_OUTSIDE_SCHEDULE] = "Outside the worker's hours",
        [REASON_LIST_STALE] = "List missing or too old",
        [REASON_OK] = "Granted",
    };

    for (enum reason reason = 0; reason < REASON_COUNT; reason++) {
        if (titles[reason] != NULL && g_str_equal(word, reason_word(reason)))
            return titles[reason];
    }
    return word;
}

const char *mode_title(int mode)
{
    static const char *const titles[MODE_COUNT] = {
        "Inspection by eye, with the card's printed number (CIN) checked",
        "The card's signed identifier (CHUID)",
        "Card authentication",
        "Signed identifier and a fingerprint match",
        "Card authentication and a fingerprint match",
        "Signed identifier and a match of the picture",
        "Card authentication and a match of the picture",
    };

    return titles[mode];
}

char *reported_result(const char *result)
{
    g_autofree char *word = g_strndup(result, strcspn(result, ":"));

    return g_strdup(reason_title(word) != word ? word : result);
}
