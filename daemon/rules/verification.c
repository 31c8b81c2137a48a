#include "rules/verification.h"

bool report_lacks_key(const struct card_report *report)
{
    for (int check = 0; check < CHECK_COUNT; check++) {
        if (report->checks[check].present && report->checks[check].verdict.reason == REASON_NO_KEY)
            return true;
    }
    return false;
}

void site_verify(const struct site *site, time_t now, bool require_chuid, struct card_objects *objects,
                 struct card_report *report)
{
    struct verify_options options = {.trust = site->trust,
                                     .now = now,
                                     .time_zone = site->rules->time_zone,
                                     .accepted = site->rules->accepted,
                                     .require_chuid = require_chuid};

    card_verify(objects, &options, report);
    if (!report_lacks_key(report) || !report->has_fascn || objects->of[OBJECT_TPK].len > 0)
        return;

    struct identifier identifier = report_identifier(report);
    const struct card *card = site_card(site, &identifier);

    if (card == NULL || !card->has_tpk)
        return;
    blob_free(&objects->of[OBJECT_TPK]);
    objects->of[OBJECT_TPK] = blob_copy(span_of(card->tpk, TPK_BYTES));
    card_report_free(report);
    card_verify(objects, &options, report);
}
