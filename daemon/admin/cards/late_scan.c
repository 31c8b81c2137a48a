#include "admin/cards/late_scan.h"

#include <openssl/crypto.h>

#include "admin/cards/enrollment.h"
#include "admin/render.h"

/* The card was registered without its key: the scan must decipher what was kept, which finishes the job. */
static bool finish_registration(struct call *call, const struct card *card, struct enrollment *enrollment)
{
    if (!enrollment_verify(call, enrollment))
        return false;
    enrollment->registration.name = card->name;
    enrollment_describe(call, enrollment);
    if (!enrollment_check_place(call, &enrollment->registration, true))
        return false;
    card_register(&call->change, &enrollment->registration);
    return true;
}

static bool add_key(struct call *call, const struct card *card, const struct scan *scan)
{
    bool same_key = card->has_tpk && CRYPTO_memcmp(card->tpk, scan->tpk, TPK_BYTES) == 0;
    /* A roster's key may be wrong, and then the scan's CIN can show which to believe. */
    bool corrects = !card_has_fingerprints(card) && !card_has_picture(card) && card->cin != CIN_NONE
        && card->cin == scan->cin;

    if (card->has_tpk && !same_key && !corrects)
        return refuse_scan(call, REASON_WRONG_KEY, "its key is not the one that is stored");
    if (!scan_fits(call, scan, card->id, card->cin, same_key ? 0 : card->expires)
        || (!same_key && !unproven_key_fits(call, scan->tpk, card->id)))
        return false;
    card_save_tpk(&call->change, card, scan->tpk);
    if (scan->cin != CIN_NONE)
        card_save_cin(&call->change, card, scan->cin);
    if (card->name == NULL && scan->name[0] != '\0')
        worker_save(&call->change, card, scan->name, card->employer, card->suspended);
    return true;
}

bool apply_scan(struct call *call, const struct card *card, struct span text)
{
    struct enrollment enrollment = {.has_scan = true};
    bool ok = (!card->retired
               || refuse(&call->why, REASON_SUSPENDED, "Card %s was replaced by a newer one.",
                         card_title(call, card)))
        && scan_parse(text, &enrollment.scan, &call->why);

    if (ok && card_read_enciphered(&call->change, card, &enrollment.objects))
        ok = scan_fits(call, &enrollment.scan, card->id, card->cin, 0)
            && finish_registration(call, card, &enrollment);
    else if (ok)
        ok = add_key(call, card, &enrollment.scan);
    enrollment_free(&enrollment);
    return ok;
}
