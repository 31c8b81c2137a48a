#include "rpc/capture.h"

#include "store/tables/cards.h"
#include "store/tables/certificates.h"

struct capture {
    const struct card *card;
    bool chuid, certificate, tpk, signer;
};

static struct capture capture_of(const struct site *site, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;
    const struct check_result *chuid = &report->checks[CHECK_CHUID];
    struct capture capture = {0};

    if (!presentation->evidence.objects_sent || !report->has_fascn
        || reason_is_inauthentic(report->verdict.reason))
        return capture;
    struct identifier identifier = identifier_of_fascn(&report->fascn);
    bool signed_chuid = chuid->present && chuid->authentic;

    capture.card = site_card(site, &identifier);
    capture.signer = signed_chuid && verdict_ok(&chuid->verdict)
        && !certificate_is_known(site, blob_span(chuid->certificate));
    if (capture.card != NULL && !capture.card->retired) {
        capture.chuid = signed_chuid && capture.card->proof == NULL;
        capture.certificate = report->checks[CHECK_CARD_AUTH].authentic
            && (report->card_auth_has_fascn || signed_chuid)
            && (capture.card->proof != NULL ? !capture.card->proof->has_card_auth : capture.chuid);
        /* A Legacy card's face is in the clear, so anyone could encipher it under a key of their own. */
        capture.tpk = report->tpk_proven && !capture.card->has_tpk
            && (report->has_uuid || report->fingerprints_deciphered);
    }
    return capture;
}

bool capture_is_due(const struct site *site, const struct presentation *presentation)
{
    struct capture capture = capture_of(site, presentation);

    return capture.chuid || capture.certificate || capture.tpk || capture.signer;
}

static void record(struct change *change, const char *reader, const struct card *card, const char *message)
{
    struct event event = {.kind = "learned", .reader = reader, .message = message};
    struct subject_text text;

    if (card != NULL)
        event_set_card(&event, card, &text);
    change_record(change, &event);
}

void capture_store(struct change *change, const char *reader, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;
    struct capture capture = capture_of(change->before, presentation);

    if (capture.chuid) {
        card_save_chuid(change, capture.card, blob_span(presentation->objects.of[OBJECT_CHUID]), report);
        record(change, reader, capture.card, "The imported card is now verified: its signed CHUID was seen.");
    } else if (capture.signer) {
        certificate_remember_signer(change, blob_span(report->checks[CHECK_CHUID].certificate));
        record(change, reader, NULL,
               "Kept the certificate of a content signer that had not been seen before.");
    }
    if (capture.certificate) {
        card_save_certificate(change, capture.card, report);
        record(change, reader, capture.card,
               "Kept the card's authentication certificate, to follow its revocation.");
    }
    if (capture.tpk) {
        card_save_tpk(change, capture.card, report->tpk);
        record(change, reader, capture.card,
               "Kept the card's privacy key, which deciphers its signed biometrics.");
    }
}
