/* The objects that a TWIC enciphers: fingerprints, face and printed information (Part 3, 4.4.5 and 4.4.7). */
#include "card/cbeff.h"
#include "card/container.h"
#include "card/minutiae.h"
#include "card/printed.h"
#include "card/tpk.h"
#include "pki/card/verify_private.h"

void examine_tpk(struct examination *exam)
{
    struct card_report *report = exam->report;
    struct verdict why;

    if (exam->of[OBJECT_TPK].bytes.len == 0)
        return;
    report->has_tpk = tpk_parse(exam->of[OBJECT_TPK].bytes, report->tpk, &why);
    if (!report->has_tpk)
        verdict_merge(&report->verdict, &why);
}

static bool wrong_key(enum card_object object, struct verdict *sum)
{
    return verdict_note(sum, REASON_WRONG_KEY,
                        "The TPK does not decipher %s. Read the TPK from this card again.",
                        object_name(object));
}

static bool open_biometric(struct examination *exam, enum card_object object, struct verdict *why)
{
    struct examined *examined = &exam->of[object];
    struct span payload = container_payload(examined->bytes);

    if (cbeff_recognize(payload)) {
        examined->plain = payload;
        return true;
    }
    if (payload.len % TPK_BLOCK_BYTES != 0)
        return refuse(why, REASON_MALFORMED,
                      "%s is neither a CBEFF record nor whole enciphered blocks. Read the card again.",
                      object_title(object));
    examined->cipher = STILL_ENCIPHERED;
    if (!exam->report->has_tpk)
        return refuse(why, REASON_NO_KEY, "%s is enciphered and was not checked. That takes the card's TPK.",
                      object_title(object));
    if (!tpk_decipher(exam->report->tpk, payload, &examined->deciphered)
        || !cbeff_recognize(blob_span(examined->deciphered)))
        return wrong_key(object, why);
    examined->cipher = DECIPHERED;
    examined->plain = blob_span(examined->deciphered);
    return true;
}

static void note_validity(const struct examination *exam, enum card_object object, const struct cbeff *cbeff,
                          struct verdict *sum)
{
    char date[TIME_TEXT_SIZE];

    if (exam->moment.now > cbeff->valid_until && !exam->moment.overlook_expiry)
        verdict_note(sum, REASON_EXPIRED, "%s expired at %s. The card must be renewed.", object_title(object),
                     time_format(cbeff->valid_until, date));
    if (exam->moment.now < cbeff->valid_from)
        verdict_note(sum, REASON_NOT_YET_VALID,
                     "%s is not valid until %s. If that has passed, correct the clock.", object_title(object),
                     time_format(cbeff->valid_from, date));
}

/* Both kinds are signed alike, so only this keeps a face from passing for fingerprints. */
static bool read_record(enum card_object object, const struct cbeff *cbeff, struct span *usable,
                        struct verdict *why)
{
    size_t fingers = 0;

    if (cbeff->format != (object == OBJECT_FACE ? CBEFF_FACE_IMAGE : CBEFF_FINGER_MINUTIAE))
        return refuse(why, REASON_MALFORMED,
                      "%s holds another kind of record, of format type %04X. Check which object was read.",
                      object_title(object), cbeff->format);
    if (object == OBJECT_FINGERPRINTS && !minutiae_count_usable(cbeff->record, &fingers, why))
        return false;
    if (object == OBJECT_FACE || fingers > 0)
        *usable = cbeff->record;
    return true;
}

void examine_biometric(struct examination *exam, enum card_object object, struct check_result *check)
{
    struct examined *examined = &exam->of[object];
    g_auto(signed_data_t) data = {0};
    struct cbeff cbeff;

    if (!check->present || !open_biometric(exam, object, &check->verdict)
        || !cbeff_parse(examined->plain, object_title(object), &cbeff, &check->verdict)
        || !signed_data_parse(cbeff.signature, OID_BIOMETRIC_CONTENT, object_title(object), &data,
                              &check->verdict))
        return;
    examined->plain = cbeff.whole;
    examined->end = cbeff.valid_until;
    examined->named = true;
    examined->name = data.name;
    card_name_add_fascn(&examined->name, cbeff.fascn);
    claim_kind(exam, &examined->name);
    examine_signature(exam, object, &data, cbeff.signed_bytes, check);
    note_validity(exam, object, &cbeff, &check->verdict);
    if (is_genuine(check))
        read_record(object, &cbeff, &examined->record, &check->verdict);
}

/* It has no signature of its own, so all that can be done here is to decipher it. */
void examine_printed(struct examination *exam)
{
    struct examined *examined = &exam->of[OBJECT_PRINTED];
    struct span payload = container_payload(examined->bytes);
    bool wrapped = payload.len < container_value(examined->bytes).len;
    struct printed unused;

    examined->plain = payload;
    if (!wrapped || payload.len % TPK_BLOCK_BYTES != 0 || printed_parse(payload, &unused))
        return;
    examined->plain = span_of(NULL, 0);
    examined->cipher = STILL_ENCIPHERED;
    if (!exam->report->has_tpk)
        return;

    bool deciphered = tpk_decipher(exam->report->tpk, payload, &examined->deciphered);
    struct span plain = blob_span(examined->deciphered);
    /* If the key fits another object, then the fault is in this one, and its hash will show that. */
    bool key_fits =
        exam->of[OBJECT_FINGERPRINTS].cipher == DECIPHERED || exam->of[OBJECT_FACE].cipher == DECIPHERED;
    if (deciphered && (tpk_unpad(&plain) || key_fits)) {
        examined->cipher = DECIPHERED;
        examined->plain = plain;
    } else {
        wrong_key(OBJECT_PRINTED, &exam->report->verdict);
    }
}
