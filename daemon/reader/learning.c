#include "reader/learning.h"

#include "store/cards.h"
#include "store/certificates.h"

struct lesson {
    const struct card *card;
    bool chuid, certificate, tpk, signer;
};

static struct lesson lesson_of(const struct site *site, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;
    const struct check_result *chuid = &report->checks[CHECK_CHUID];
    struct lesson lesson = {0};

    if (!presentation->evidence.objects_sent || !report->has_fascn
        || reason_is_inauthentic(report->verdict.reason))
        return lesson;
    struct identifier identifier = identifier_of_fascn(&report->fascn);
    bool signed_chuid = chuid->present && chuid->authentic;

    lesson.card = site_card(site, &identifier);
    lesson.signer = signed_chuid && verdict_ok(&chuid->verdict)
        && !certificate_is_known(site, blob_span(chuid->certificate));
    if (lesson.card != NULL && !lesson.card->retired) {
        lesson.chuid = signed_chuid && lesson.card->proof == NULL;
        lesson.certificate = report->checks[CHECK_CARD_AUTH].authentic
            && (report->card_auth_has_fascn || signed_chuid)
            && (lesson.card->proof != NULL ? !lesson.card->proof->has_card_auth : lesson.chuid);
        /* A Legacy card's face is in the clear, so anyone could encipher it under a key of their own. */
        lesson.tpk = report->tpk_proven && !lesson.card->has_tpk
            && (report->has_uuid || report->fingerprints_deciphered);
    }
    return lesson;
}

bool has_something_to_learn(const struct site *site, const struct presentation *presentation)
{
    struct lesson lesson = lesson_of(site, presentation);

    return lesson.chuid || lesson.certificate || lesson.tpk || lesson.signer;
}

static void record(struct change *change, const char *reader, const struct card *card, const char *message)
{
    struct event event = {.kind = "learned", .reader = reader, .message = message};
    struct subject_text text;

    if (card != NULL)
        event_set_card(&event, card, &text);
    change_record(change, &event);
}

void learn(struct change *change, const char *reader, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;
    struct lesson lesson = lesson_of(change->before, presentation);

    if (lesson.chuid) {
        card_save_chuid(change, lesson.card, blob_span(presentation->objects.of[OBJECT_CHUID]), report);
        record(change, reader, lesson.card, "The imported card is now verified: its signed CHUID was seen.");
    } else if (lesson.signer) {
        certificate_remember_signer(change, blob_span(report->checks[CHECK_CHUID].certificate));
        record(change, reader, NULL,
               "Kept the certificate of a content signer that had not been seen before.");
    }
    if (lesson.certificate) {
        card_save_certificate(change, lesson.card, report);
        record(change, reader, lesson.card,
               "Kept the card's authentication certificate, to follow its revocation.");
    }
    if (lesson.tpk) {
        card_save_tpk(change, lesson.card, report->tpk);
        record(change, reader, lesson.card,
               "Kept the card's privacy key, which deciphers its signed biometrics.");
    }
}
