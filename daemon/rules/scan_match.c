#include "rules/scan_match.h"

#include <openssl/crypto.h>

#include "rules/card_lifecycle.h"

bool refuse_scan(struct verdict *why, enum reason reason, const char *how)
{
    return refuse(why, reason, "This is the scan of another card: %s. Scan the back of the same card.", how);
}

bool scan_fits(const struct site *site, const struct scan *scan, card_id id, card_cin cin, civil_date expires,
               struct verdict *why)
{
    if (scan->cin != CIN_NONE
        && ((cin != CIN_NONE && cin != scan->cin) || !card_check_cin(site, id, scan->cin, why)))
        return refuse_scan(why, REASON_MISMATCH, "its CIN differs");
    return scan->expires == 0 || expires == 0 || scan->expires == expires
        || refuse_scan(why, REASON_MISMATCH, "its expiration date differs");
}

static bool has_this_key(const struct card *card, const uint8_t tpk[TPK_BYTES])
{
    return card->has_tpk && CRYPTO_memcmp(card->tpk, tpk, TPK_BYTES) == 0;
}

bool unproven_key_fits(const struct site *site, const uint8_t tpk[TPK_BYTES], card_id id, struct verdict *why)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);
    char title[CARD_TITLE_SIZE];

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->id != id && has_this_key(card, tpk)) {
            g_autofree char *how = g_strconcat("its key is that of ", card_format_title(card, title), NULL);

            return refuse_scan(why, REASON_WRONG_KEY, how);
        }
    }
    refuse(why, REASON_OK,
           "The scanned key could not be tried, as none of this card's enciphered objects is at hand. Make "
           "sure that it was the right card.");
    return true;
}

bool scan_apply(const struct site *site, struct card *card, const struct scan *scan, struct verdict *why)
{
    bool same_key = has_this_key(card, scan->tpk);
    /* A roster's key may be wrong, and then the scan's CIN can show which to believe. */
    bool corrects = !card_has_fingerprints(card) && !card_has_picture(card) && card->cin != CIN_NONE
        && card->cin == scan->cin;

    approve(why);
    if (card->has_tpk && !same_key && !corrects)
        return refuse_scan(why, REASON_WRONG_KEY, "its key is not the one that is stored");
    if (!scan_fits(site, scan, card->id, card->cin, same_key ? 0 : card->expires, why)
        || (!same_key && !unproven_key_fits(site, scan->tpk, card->id, why)))
        return false;
    card_set_key(card, scan->tpk);
    if (scan->cin != CIN_NONE)
        card_set_cin(card, scan->cin);
    if (card->name == NULL && scan->name[0] != '\0')
        card_rename(card, scan->name);
    return true;
}
