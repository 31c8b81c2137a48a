#include "rules/verification.h"

bool report_lacks_key(const struct card_report *report)
{
    for (int check = 0; check < CHECK_COUNT; check++) {
        if (report->checks[check].present && report->checks[check].verdict.reason == REASON_NO_KEY)
            return true;
    }
    return false;
}

static struct verify_options options_of(const struct site *site, time_t now)
{
    return (struct verify_options){.trust = site->trust,
                                   .now = now,
                                   .time_zone = site->rules->time_zone,
                                   .accepted = site->rules->accepted};
}

void site_verify(const struct site *site, time_t now, bool require_chuid, struct card_objects *objects,
                 struct card_report *report)
{
    struct verify_options options = options_of(site, now);

    options.require_chuid = require_chuid;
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

static bool find_record(const void *cards, card_id id, struct card_record *out)
{
    const struct card *card = card_index_get(cards, id);
    const struct proof *proof = card != NULL ? card->proof : NULL;

    if (proof == NULL)
        return false;
    *out = (struct card_record){.chuid = {&proof->signers[0], &proof->receipts.chuid},
                                .keys[CARD_KEY_MAIN] = {&proof->card_auth, &proof->receipts.card_auth},
                                .keys[CARD_KEY_PIV] = {&proof->piv_auth, &proof->receipts.piv_auth}};
    return true;
}

bool site_recall(const struct site *site, time_t now, const struct card_objects *objects,
                 struct card_report *report)
{
    struct verify_options options = options_of(site, now);

    options.find_record = find_record;
    options.records = site->cards;
    return card_recall(objects, &options, report);
}
