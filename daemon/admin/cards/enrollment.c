#include "admin/cards/enrollment.h"

#include <openssl/crypto.h>

#include "admin/render.h"
#include "card/picture.h"
#include "rules/verification.h"

void enrollment_free(struct enrollment *enrollment)
{
    card_objects_free(&enrollment->objects);
    card_report_free(&enrollment->report);
    blob_free(&enrollment->picture);
    OPENSSL_cleanse(&enrollment->scan, sizeof enrollment->scan);
}

bool refuse_scan(struct call *call, enum reason reason, const char *how)
{
    return refuse(&call->why, reason, "This is the scan of another card: %s. Scan the back of the same card.",
                  how);
}

bool scan_fits(struct call *call, const struct scan *scan, card_id id, card_cin cin, civil_date expires)
{
    const struct card *owner =
        scan->cin != CIN_NONE ? card_index_get(call->site->cards_by_cin, scan->cin) : NULL;

    if (scan->cin != CIN_NONE
        && ((cin != CIN_NONE && cin != scan->cin) || (owner != NULL && owner->id != id)))
        return refuse_scan(call, REASON_MISMATCH, "its CIN differs");
    return scan->expires == 0 || expires == 0 || scan->expires == expires
        || refuse_scan(call, REASON_MISMATCH, "its expiration date differs");
}

/* Where the card has nothing that the key deciphers, all that can be told is whether it is known as
 * another's. */
bool unproven_key_fits(struct call *call, const uint8_t tpk[TPK_BYTES], card_id id)
{
    struct card_cursor cursor = card_index_from(call->site->cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->id != id && card->has_tpk && CRYPTO_memcmp(card->tpk, tpk, TPK_BYTES) == 0)
            return refuse_scan(call, REASON_WRONG_KEY,
                               call_format(call, "its key is that of %s", card_title(call, card)));
    }
    call_warn(call,
              "The scanned key could not be tried, as none of this card's enciphered objects is at hand. "
              "Make sure that it was the right card.");
    return true;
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
        return refuse_scan(call, REASON_WRONG_KEY, "its key is not this card's");
    if (reason_is_inauthentic(report->verdict.reason)) {
        call->why = report->verdict;
        return false;
    }
    card_id id = fascn_id(&report->fascn);
    return site_accepts(call->site, id, &call->why)
        && (!enrollment->has_scan
            || scan_fits(call, &enrollment->scan, id, report->cin, report->tpk_proven ? 0 : report->expires))
        && (!key_from_scan || report->tpk_proven || unproven_key_fits(call, report->tpk, id));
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

bool enrollment_check_place(struct call *call, const struct registration *registration, bool replace)
{
    const struct fascn *fascn = &registration->report->fascn;
    const struct card *existing = card_index_get(call->site->cards, fascn_id(fascn));
    const struct card *cin_owner =
        registration->cin != CIN_NONE ? card_index_get(call->site->cards_by_cin, registration->cin) : NULL;
    const struct card *replaces = registration->replaces;

    if (cin_owner != NULL && cin_owner != existing)
        return call_refuse(call, 409, REASON_MISMATCH,
                           "Card %s has the same CIN. Correct or remove that card first.",
                           card_title(call, cin_owner));
    if ((existing != NULL && existing->retired) || (replaces != NULL && replaces->retired))
        return call_refuse(call, 409, REASON_SUSPENDED, "Card %s was replaced by a newer one already.",
                           card_title(call, existing != NULL && existing->retired ? existing : replaces));
    if (existing == NULL || replace || existing == replaces)
        return true;
    if (!fascn_equal(&existing->fascn, fascn))
        return call_refuse(call, 409, REASON_MISMATCH, "Card %s is here with another FASC-N.",
                           card_title(call, existing))
            || advise(&call->why, advice_to("replace"));
    /* One that was only imported, or verified at a gate, gains by being registered. */
    bool registered = existing->proof != NULL
        && (existing->proof->has_card_key || card_has_fingerprints(existing) || card_has_picture(existing));
    return !registered
        || call_refuse(call, 409, REASON_MALFORMED, "Card %s is registered already.",
                       card_title(call, existing))
        || advise(&call->why, advice_to("replace"));
}
