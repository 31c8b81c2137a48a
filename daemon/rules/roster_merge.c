#include "rules/roster_merge.h"

#include <openssl/crypto.h>
#include <string.h>

#include "rules/card_lifecycle.h"

static const struct {
    const char *word, *phrase;
} explanations[LEFT_COUNT] = {
    [LEFT_SUSPENDED] = {"suspended", "a suspension, which only an officer ends"},
    [LEFT_LOST] = {"lost", "the report that it is lost or stolen, which only an officer takes back"},
    [LEFT_RETIRED] = {"retired", "its retirement, as a newer card replaced it"},
    [LEFT_ZONE_WITHHELD] = {"zone_withheld",
                            "a zone that an officer took away, which a roster does not give back"},
    [LEFT_OFFICERS_GRANT] = {"officers_grant", "a grant that an officer made"},
    [LEFT_NAME] = {"name", "the name, which an officer or the card itself gave"},
    [LEFT_EMPLOYER] = {"employer", "the employer, which an officer gave"},
    [LEFT_CIN] = {"cin", "the CIN, as the card is verified, scanned or refused"},
    [LEFT_TPK] = {"tpk", "the privacy key (TPK), which came from the card itself"},
    [LEFT_EXPIRES] = {"expires", "the expiration date, which the card itself signed"},
};

const char *left_alone_word(enum left_alone what)
{
    return explanations[what].word;
}

const char *left_alone_phrase(enum left_alone what)
{
    return explanations[what].phrase;
}

struct merging {
    const struct site *site;
    const struct roster_row *row;
    struct card *card;
    struct roster_merge *out;
    bool changed;
};

static void leave(struct merging *merging, enum left_alone what, bool applies)
{
    merging->out->left_alone |= (unsigned)applies << what;
}

/* Whether the row gets its way about something. An empty cell never differs. */
static bool prevails(struct merging *merging, bool differs, bool stands, enum left_alone what)
{
    leave(merging, what, differs && stands);
    merging->changed |= differs && !stands;
    return differs && !stands;
}

static void merge_text(struct merging *merging, char **member, const char *cell, enum card_field field,
                       enum left_alone what)
{
    struct card *card = merging->card;

    if (prevails(merging, cell != NULL && g_strcmp0(*member, cell) != 0, card->settled & field, what)) {
        card_set_text(member, cell);
        card->inherited &= (uint8_t)~field;
    }
}

static void merge_fields(struct merging *merging)
{
    const struct roster_row *row = merging->row;
    struct card *card = merging->card;
    bool key_stands =
        card->has_tpk && (card->settled & FIELD_TPK || card_has_fingerprints(card) || card_has_picture(card));
    /* Mode 0 and the VCCL know a card by its CIN alone, so another one would shake off a no. */
    bool cin_stands = card->cin != CIN_NONE
        && (card->settled & FIELD_CIN || card->proof != NULL || card_is_barred(card)
            || cin_is_canceled(merging->site, card->cin));

    merge_text(merging, &card->name, row->name, FIELD_NAME, LEFT_NAME);
    merge_text(merging, &card->employer, row->employer, FIELD_EMPLOYER, LEFT_EMPLOYER);
    if (prevails(merging, row->expires != card->expires, card->proof != NULL, LEFT_EXPIRES))
        card->expires = row->expires;
    if (prevails(merging, row->cin != CIN_NONE && row->cin != card->cin, cin_stands, LEFT_CIN))
        card->cin = row->cin;
    if (prevails(merging,
                 row->has_tpk && (!card->has_tpk || CRYPTO_memcmp(card->tpk, row->tpk, TPK_BYTES) != 0),
                 key_stands, LEFT_TPK)) {
        memcpy(card->tpk, row->tpk, TPK_BYTES);
        card->has_tpk = true;
    }
}

/* Gives the row's zones as the site spells them. */
static bool find_zones(const struct site *site, const struct roster_row *row, GPtrArray *zones,
                       struct verdict *why)
{
    g_auto(GStrv) names = g_strsplit(row->zones, ",", -1);

    for (char **name = names; *name != NULL; name++) {
        const struct zone *zone = perimeter_zone(site->perimeter, *name);

        if (zone == NULL)
            return refuse(why, REASON_NOT_REGISTERED, "There is no zone \"%s\". Add it to the site first.",
                          *name)
                || advise(why, advice_to("zone_add"));
        g_ptr_array_add(zones, (void *)zone->name);
    }
    return true;
}

static bool has_terms(const struct grant *grant)
{
    return grant->first_day != 0 || grant->last_day != 0 || grant->schedule != NULL;
}

static void merge_zones(struct merging *merging, GPtrArray *zones)
{
    struct card *card = merging->card;

    for (size_t i = card->grant_count; i-- > 0;) {
        const struct grant *grant = &card->grants[i];
        bool listed = g_ptr_array_find_with_equal_func(zones, grant->zone, g_str_equal, NULL);

        if (prevails(merging, !listed || has_terms(grant), !grant->from_roster, LEFT_OFFICERS_GRANT)) {
            card_drop_grant(card, grant);
            merging->out->grants_removed++;
        }
    }
    for (guint i = 0; i < zones->len; i++) {
        char *zone = zones->pdata[i];

        if (prevails(merging, card_grant(card, zone) == NULL, card_is_withheld(card, zone),
                     LEFT_ZONE_WITHHELD))
            card_put_grant(card, &(struct grant){.zone = zone, .from_roster = true});
    }
}

static bool row_fits(const struct site *site, const struct roster_row *row, const struct card *known,
                     struct verdict *why)
{
    card_id id = fascn_id(&row->fascn);
    char text[CARD_ID_TEXT_SIZE];

    if (known != NULL && !fascn_equal(&known->fascn, &row->fascn))
        return refuse(why, REASON_MISMATCH, "Card %s is here already with another FASC-N. Remove it first.",
                      card_id_format(id, text));
    return site_accepts(site, id, why) && card_check_cin(site, id, row->cin, why);
}

bool roster_merge(const struct site *site, const struct roster_row *row, struct roster_merge *out,
                  struct verdict *why)
{
    g_autoptr(GPtrArray) zones = row->zones != NULL ? g_ptr_array_new() : NULL;

    *out = (struct roster_merge){.known = card_index_get(site->cards, fascn_id(&row->fascn))};
    if (!row_fits(site, row, out->known, why) || (zones != NULL && !find_zones(site, row, zones, why)))
        return false;
    g_autoptr(card_t) card = card_arriving(site, &row->fascn);
    struct merging merging = {site, row, card, out, .changed = out->known == NULL};

    leave(&merging, LEFT_SUSPENDED, card->suspended && card->successor == 0);
    leave(&merging, LEFT_LOST, card->lost);
    leave(&merging, LEFT_RETIRED, card->retired);
    if (card->successor != 0)
        return true;
    merge_fields(&merging);
    if (zones != NULL)
        merge_zones(&merging, zones);
    out->card = merging.changed ? g_steal_pointer(&card) : NULL;
    return true;
}
