#include "pki/card/report_json.h"

/* For a yes and an absent object too. */
static const char *card_check_message(const struct card_report *report, enum card_check check)
{
    const struct check_result *result = &report->checks[check];

    if (!result->present)
        return "It was not read from the card.";
    if (!verdict_ok(&result->verdict))
        return result->verdict.message;
    if (check == CHECK_CHALLENGE || check == CHECK_CHALLENGE_PIV)
        return "The response was made with the certificate's key.";
    if (check == CHECK_SECURITY_OBJECT && !result->authentic)
        return "It is genuine, but covers nothing read that names this card, so it vouches for nothing.";
    if (check == CHECK_FINGERPRINTS && result->authentic && report->fingerprints.len == 0)
        return "It is genuine and current, but holds no usable fingerprint.";
    return "It is genuine and current.";
}

json_t *card_report_checks_json(const struct card_report *report)
{
    json_t *checks = json_object();

    for (enum card_check check = 0; check < CHECK_COUNT; check++) {
        const struct check_result *result = &report->checks[check];

        /* Most cards have no second key to miss. */
        if (check >= CHECK_CARD_AUTH_PIV && !result->present)
            continue;
        json_object_set_new(checks, card_check_member(check),
                            json_pack("{s:s, s:s}", "reason",
                                      result->present ? reason_word(result->verdict.reason) : "absent",
                                      "message", card_check_message(report, check)));
    }
    return checks;
}
