#include "rules/reliance.h"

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

/* `places` has, for each summary, one more than its index in `all`. */
static void rely(const struct site *site, const struct card *card, struct certificate_summary summary,
                 GHashTable *places, GArray *all)
{
    g_autoptr(GBytes) key = g_bytes_new(summary.bytes, sizeof summary.bytes);
    guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, key));

    if ((place != 0 && g_array_index(all, struct reliance, place - 1).last_day >= card->expires)
        || is_barred(site, card))
        return;
    if (place == 0) {
        place = g_array_set_size(all, all->len + 1)->len;
        g_hash_table_insert(places, g_steal_pointer(&key), GUINT_TO_POINTER(place));
    }
    g_array_index(all, struct reliance, place - 1) = (struct reliance){summary, card->id, card->expires};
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

        if (card->expires != 0 && card->expires < today)
            continue;
        if (proof == NULL) {
            found->has_unverified = found->has_unverified || !is_barred(site, card);
            continue;
        }
        for (size_t i = 0; i < proof->signer_count; i++)
            rely(site, card, proof->signers[i], places, found->all);
        if (proof->has_card_auth)
            rely(site, card, certificate_summary_of_kin(&proof->card_auth), places, found->all);
    }
    return found;
}
