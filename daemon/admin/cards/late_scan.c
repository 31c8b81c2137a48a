#include "admin/cards/late_scan.h"

#include "admin/cards/edit.h"
#include "admin/cards/enrollment.h"
#include "admin/render.h"
#include "rules/scan_match.h"
#include "store/tables/card_objects.h"
#include "store/tables/cards.h"

/* The card was registered without its key: the scan must decipher what was kept, which finishes the job. */
static bool finish_registration(struct call *call, const struct card *card, struct enrollment *enrollment)
{
    if (!enrollment_verify(call, enrollment))
        return false;
    enrollment_describe(call, enrollment);
    if (card->name != NULL)
        enrollment->registration.name = NULL;
    enrollment->registration.again = true;
    return enrollment_store(call, &enrollment->registration);
}

static bool add_key(struct call *call, const struct card *known, const struct scan *scan)
{
    g_autoptr(card_t) card = card_copy(known);

    if (!scan_apply(call->site, card, scan, &call->why))
        return false;
    call_pass_on(call, &call->why);
    edit_screen(call, card, NULL);
    card_save(&call->change, card);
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
        ok = scan_fits(call->site, &enrollment.scan, card->id, card->cin, 0, &call->why)
            && finish_registration(call, card, &enrollment);
    else if (ok)
        ok = add_key(call, card, &enrollment.scan);
    enrollment_free(&enrollment);
    return ok;
}
