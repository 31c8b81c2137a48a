#include "admin/cards/enrollment.h"

#include <openssl/crypto.h>

#include "admin/cards/edit.h"
#include "card/picture.h"
#include "rules/scan_match.h"
#include "rules/verification.h"
#include "store/tables/card_objects.h"
#include "store/tables/cards.h"

void enrollment_free(struct enrollment *enrollment)
{
    card_objects_free(&enrollment->objects);
    card_report_free(&enrollment->report);
    blob_free(&enrollment->picture);
    OPENSSL_cleanse(&enrollment->scan, sizeof enrollment->scan);
}

bool enrollment_verify(struct call *call, struct enrollment *enrollment)
{
    struct card_report *report = &enrollment->report;
    struct blob *tpk = &enrollment->objects.of[OBJECT_TPK];
    bool key_from_scan = enrollment->has_scan && tpk->len == 0;

    if (key_from_scan) {
        blob_free(tpk);
        *tpk = blob_copy(span_of(enrollment->scan.tpk, TPK_BYTES));
    }
    site_verify(call->site, call->now, true, &enrollment->objects, report);
    if (enrollment->has_scan
        && (key_from_scan
                ? report->verdict.reason == REASON_WRONG_KEY
                : report->has_tpk && CRYPTO_memcmp(report->tpk, enrollment->scan.tpk, TPK_BYTES) != 0))
        return refuse_scan(&call->why, REASON_WRONG_KEY, "its key is not this card's");
    if (reason_is_inauthentic(report->verdict.reason)) {
        call->why = report->verdict;
        return false;
    }
    card_id id = report_identifier(report).id;
    return site_accepts(call->site, id, &call->why)
        && (!enrollment->has_scan
            || scan_fits(call->site, &enrollment->scan, id, report->cin,
                         report->tpk_proven ? 0 : report->expires, &call->why))
        && (!key_from_scan || report->tpk_proven
            || (unproven_key_fits(call->site, report->tpk, id, &call->why)
                && call_pass_on(call, &call->why)));
}

static const char *first_name(const char *a, const char *b)
{
    return a[0] != '\0' ? a : b[0] != '\0' ? b : NULL;
}

void enrollment_describe(struct call *call, struct enrollment *enrollment)
{
    const struct card_report *report = &enrollment->report;
    struct registration *registration = &enrollment->registration;
    struct verdict why;

    if (report->face.len > 0
        && !picture_from_face_record(blob_span(report->face), &enrollment->picture, &why))
        call_warn(call, "The picture is not stored. %s", why.message);
    registration->objects = &enrollment->objects;
    registration->report = report;
    registration->picture = blob_span(enrollment->picture);
    registration->cin = report->cin == CIN_NONE && enrollment->has_scan ? enrollment->scan.cin : report->cin;
    if (registration->name == NULL)
        registration->name = first_name(report->name, enrollment->scan.name);
}

bool enrollment_store(struct call *call, const struct registration *registration)
{
    struct situation at = call_situation(call);
    g_autoptr(card_t) retired = NULL;
    g_autoptr(card_t) card = registration_apply(&at, registration, &retired, &call->why);

    if (card == NULL) {
        call->status = 409;
        return false;
    }
    const struct card *known = card_index_get(call->site->cards, card->id);

    if (retired != NULL)
        card_save(&call->change, retired);
    edit_screen(call, card,
                known == NULL || known->proof == NULL ? first_name(registration->report->name, "") : NULL);
    card_save(&call->change, card);
    card_save_reading(&call->change, card, registration);
    return true;
}
