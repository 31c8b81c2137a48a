#include "rpc/capture.h"

#include "rules/namesake.h"
#include "store/tables/card_objects.h"
#include "store/tables/cards.h"
#include "store/tables/certificates.h"

static bool is_genuine(const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;

    return presentation->evidence.objects_sent && report->has_fascn
        && !reason_is_inauthentic(report->verdict.reason);
}

static bool has_new_signer(const struct site *site, const struct card_report *report)
{
    const struct check_result *chuid = &report->checks[CHECK_CHUID];

    return chuid->present && chuid->authentic && !chuid->recalled && verdict_ok(&chuid->verdict)
        && !certificate_is_known(site, blob_span(chuid->certificate));
}

static bool adds_something(struct capture capture)
{
    return capture.chuid || capture.certificate || capture.tpk;
}

bool capture_is_due(const struct site *site, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;

    return is_genuine(presentation)
        && (adds_something(capture_of(site, report)) || has_new_signer(site, report));
}

static void record(struct change *change, const char *reader, const struct card *card, const char *message)
{
    struct event event = {.kind = "learned", .reader = reader, .message = message};
    struct subject_text text;

    if (card != NULL)
        event_set_card(&event, card, &text);
    change_record(change, &event);
}

/* The FASC-N of a card that was known by its id may show a suspended worker. */
static void screen(struct change *change, const char *reader, const struct card *before, struct card *card)
{
    g_autoptr(suspended_workers_t) suspended = suspended_workers_like(change->before, card);
    struct verdict warning;

    if (namesake_screen(suspended, before, card, &warning))
        record(change, reader, card, warning.message);
}

struct card *capture_store(struct change *change, const char *reader, const struct presentation *presentation)
{
    const struct card_report *report = &presentation->evidence.report;
    struct capture capture = capture_of(change->before, report);
    bool signer = has_new_signer(change->before, report);

    if (capture.chuid || signer)
        certificate_remember_signer(change, blob_span(report->checks[CHECK_CHUID].certificate));
    if (capture.chuid) {
        card_save_object(change, capture.card->id, SEALED_CHUID,
                         blob_span(presentation->objects.of[OBJECT_CHUID]));
        record(change, reader, capture.card, "The imported card is now verified: its signed CHUID was seen.");
    } else if (signer) {
        record(change, reader, NULL,
               "Kept the certificate of a content signer that had not been seen before.");
    }
    if (capture.certificate) {
        card_save_object(change, capture.card->id, SEALED_CARD_AUTH,
                         blob_span(report->checks[CHECK_CARD_AUTH].certificate));
        record(change, reader, capture.card,
               "Kept the card's authentication certificate, to follow its revocation.");
    }
    if (capture.tpk)
        record(change, reader, capture.card,
               "Kept the card's privacy key, which deciphers its signed biometrics.");
    struct card *card = adds_something(capture) ? capture_apply(&capture, report) : NULL;
    if (card != NULL && capture.card->by_id)
        screen(change, reader, capture.card, card);
    return card;
}
