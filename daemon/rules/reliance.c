#include "rules/reliance.h"

#include <string.h>

#include "pki/trust/outlook.h"
#include "rules/standing.h"

static void reliances_clear(void *object)
{
    g_array_unref(((struct reliances *)object)->all);
}

static bool is_barred(const struct site *site, const struct card *card)
{
    struct subject subject = subject_of_card(card);
    civil_date since;

    return card->suspended || card->lost || card->retired || subject_is_canceled(site, &subject, &since);
}

/* `places` has, for each summary and kind, one more than its index in `all`. */
static void rely(const struct site *site, const struct card *card, struct certificate_summary summary,
                 GHashTable *places, GArray *all)
{
    enum card_kind kind = card_kind_of(card->id);
    uint8_t both[1 + sizeof summary.bytes] = {(uint8_t)kind};

    memcpy(both + 1, summary.bytes, sizeof summary.bytes);
    g_autoptr(GBytes) key = g_bytes_new(both, sizeof both);
    guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, key));

    if ((place != 0 && g_array_index(all, struct reliance, place - 1).last_day >= card->expires)
        || is_barred(site, card))
        return;
    if (place == 0) {
        place = g_array_set_size(all, all->len + 1)->len;
        g_hash_table_insert(places, g_steal_pointer(&key), GUINT_TO_POINTER(place));
    }
    g_array_index(all, struct reliance, place - 1) =
        (struct reliance){summary, kind, card->id, card->expires};
}

const struct reliances *reliances_find(const struct site *site, civil_date today)
{
    struct reliances *found = shared_new(sizeof *found, reliances_clear);
    g_autoptr(GHashTable) places =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    struct card_cursor cursor = card_index_from(site->cards, 0);

    found->all = g_array_new(FALSE, FALSE, sizeof(struct reliance));
    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        const struct proof *proof = card->proof;
        kind_set kind = card_kind_of(card->id);

        if (card->expires != 0 && card->expires < today)
            continue;
        if ((found->held & kind) == 0 && !is_barred(site, card))
            found->held |= kind;
        if (proof == NULL) {
            if ((found->unverified & kind) == 0 && !is_barred(site, card))
                found->unverified |= kind;
            continue;
        }
        for (size_t i = 0; i < proof->signer_count; i++)
            rely(site, card, proof->signers[i], places, found->all);
        if (proof->has_card_auth)
            rely(site, card, certificate_summary_of_kin(&proof->card_auth), places, found->all);
    }
    return found;
}
