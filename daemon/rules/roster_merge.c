#include "rules/roster_merge.h"

#include <openssl/crypto.h>
#include <string.h>

#include "rules/card_lifecycle.h"
#include "rules/rights.h"

static const struct {
    const char *word, *phrase;
} explanations[LEFT_COUNT] = {
    [LEFT_SUSPENDED] = {"suspended",
                        "a suspension, which only an officer ends, or a status where a roster made it"},
    [LEFT_LOST] = {"lost", "the report that it is lost or stolen, which only an officer takes back"},
    [LEFT_RETIRED] = {"retired", "its retirement, as a newer card replaced it"},
    [LEFT_SUCCESSOR] = {"successor",
                        "the newer card that replaced it, which this status does not stop. If the worker is "
                        "meant, suspend that one"},
    [LEFT_ZONE_WITHHELD] = {"zone_withheld",
                            "a zone that an officer took away, which a roster does not give back"},
    [LEFT_OFFICERS_GRANT] = {"officers_grant", "a grant that an officer made"},
    [LEFT_TERMS] = {"terms", "a grant's days or hours, which an empty cell does not lift"},
    [LEFT_NAME] = {"name", "the name, which an officer or the card itself gave"},
    [LEFT_EMPLOYER] = {"employer", "the employer, which an officer gave"},
    [LEFT_BADGE] = {"badge", "the badge, which an officer gave"},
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
    bool cin_stands = card->settled & FIELD_CIN
        || card_index_get(merging->site->by_earlier_cin, row->cin) != NULL
        || (card->cin != CIN_NONE
            && (card->proof != NULL || card_is_barred(card) || cin_is_canceled(merging->site, card->cin)));

    merge_text(merging, &card->name, row->name, FIELD_NAME, LEFT_NAME);
    merge_text(merging, &card->employer, row->employer, FIELD_EMPLOYER, LEFT_EMPLOYER);
    merge_text(merging, &card->badge, row->badge, FIELD_BADGE, LEFT_BADGE);
    if (prevails(merging, row->expires != 0 && row->expires != card->expires, card->proof != NULL,
                 LEFT_EXPIRES))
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

static void suspend(struct merging *merging, enum roster_status status)
{
    struct card *card = merging->card;
    bool worker_stopped = card->suspended && !card_is_stopped_alone(card);
    uint8_t said = status == STATUS_LOST ? SAID_LOST
        : status == STATUS_REPLACED      ? SAID_REPLACED
                                         : SAID_WORKER_STOPPED;

    /* Only a loss is news once the worker is stopped, as it raises an alert at a gate. */
    if (card->said & said || (worker_stopped && status != STATUS_LOST))
        return;
    card->said |= said | (worker_stopped ? SAID_WORKER_STOPPED : 0);
    card->suspended = merging->changed = true;
}

/* A status suspends the worker, and lifts only what a status did. A card that the site has as lost needs no
 * suspension for being lost, which would also end its worker's exception. */
static void merge_status(struct merging *merging)
{
    struct card *card = merging->card;
    enum roster_status status = merging->row->status;

    /* An officer removed it while it was suspended. */
    if (merging->out->known == NULL && card->suspended)
        card_set_suspended(card);
    if (status == STATUS_NONE || status == STATUS_ACTIVE) {
        if (prevails(merging, card->suspended, status == STATUS_NONE || card->settled & FIELD_SUSPENDED,
                     LEFT_SUSPENDED)) {
            card->suspended = false;
            card->said = 0;
        }
        leave(merging, LEFT_LOST, card->lost);
    } else if (!(status == STATUS_LOST && card->lost)
               && !(status == STATUS_REPLACED && (card->lost || card->retired))) {
        suspend(merging, status);
    }
}

/* The row may be about the old card alone. Its no is kept for the day that the renewal is undone. */
static void merge_retired(struct merging *merging)
{
    enum roster_status status = merging->row->status;

    leave(merging, LEFT_SUCCESSOR,
          status == STATUS_SUSPENDED && !card_is_barred(card_current(merging->site, merging->card)));
    if (status == STATUS_SUSPENDED || status == STATUS_LOST)
        merge_status(merging);
}

static void merge_grant(struct merging *merging, const struct grant *given)
{
    const struct grant *had = card_grant(merging->card, given->zone);
    struct grant grant = *given;

    if (had == NULL) {
        if (prevails(merging, true, card_is_withheld(merging->card, grant.zone), LEFT_ZONE_WITHHELD))
            card_put_grant(merging->card, &grant);
        return;
    }
    if (had->from_roster) {
        grant.first_day = grant.first_day != 0 ? grant.first_day : had->first_day;
        grant.last_day = grant.last_day != 0 ? grant.last_day : had->last_day;
        grant.schedule = grant.schedule != NULL ? grant.schedule : had->schedule;
        /* A date that is kept may not fit the one that is given. The end stands. */
        if (grant.last_day != 0 && grant.first_day > grant.last_day)
            grant.first_day = given->last_day != 0 ? grant.last_day : had->first_day;
        leave(merging, LEFT_TERMS, !grant_terms_equal(&grant, given));
    }
    if (prevails(merging, !grant_terms_equal(&grant, had), !had->from_roster, LEFT_OFFICERS_GRANT))
        card_put_grant(merging->card, &grant);
}

static void merge_zones(struct merging *merging, GPtrArray *zones, struct schedule *schedule)
{
    const struct roster_row *row = merging->row;
    struct card *card = merging->card;

    for (size_t i = card->grant_count; i-- > 0;) {
        const struct grant *grant = &card->grants[i];
        bool listed = g_ptr_array_find_with_equal_func(zones, grant->zone, g_str_equal, NULL);

        if (prevails(merging, !listed, !grant->from_roster, LEFT_OFFICERS_GRANT)) {
            card_drop_grant(card, grant);
            merging->out->grants_removed++;
        }
    }
    for (guint i = 0; i < zones->len; i++) {
        merge_grant(merging,
                    &(struct grant){zones->pdata[i], row->from, row->until, schedule, .from_roster = true});
        if ((row->from != 0 || row->until != 0 || schedule != NULL)
            && (perimeter_zone(merging->site->perimeter, zones->pdata[i])->admits != ADMITS_GRANTED
                || right_by_employer(merging->site, card, zones->pdata[i]) != NULL))
            merging->out->open_zone = zones->pdata[i];
    }
}

static bool row_fits(const struct site *site, const struct roster_row *row, const struct card *known,
                     struct verdict *why)
{
    char text[CARD_ID_TEXT_SIZE];

    if (known != NULL && site_card(site, &row->card) == NULL)
        return refuse(why, REASON_MISMATCH, "Card %s is here already with another FASC-N. Remove it first.",
                      card_id_format(known->id, text));
    return site_accepts(site, row->card.id, why) && card_check_cin(site, row->card.id, row->cin, why);
}

bool roster_merge(const struct site *site, const struct roster_row *row, struct roster_merge *out,
                  struct verdict *why)
{
    g_autoptr(GPtrArray) zones = row->zones != NULL ? g_ptr_array_new() : NULL;
    const struct card *known = card_index_get(site->cards, row->card.id);
    struct schedule schedule;

    *out = (struct roster_merge){.known = known};
    if (!row_fits(site, row, known, why) || (zones != NULL && !find_zones(site, row, zones, why)))
        return false;
    if (zones != NULL && row->schedule != NULL && !schedule_parse(row->schedule, &schedule, why))
        return refuse(why, why->reason, "schedule: %s", why->message);
    g_autoptr(card_t) card = card_arriving(site, &row->card);
    struct merging merging = {site, row, card, out,
                              .changed = known == NULL || card->by_id != known->by_id
                                  || !fascn_equal(&card->fascn, &known->fascn)};

    leave(&merging, LEFT_RETIRED,
          card->retired && row->status != STATUS_LOST && row->status != STATUS_REPLACED);
    if (card->successor != 0) {
        merge_retired(&merging);
    } else {
        merge_status(&merging);
        merge_fields(&merging);
        if (zones != NULL)
            merge_zones(&merging, zones, row->schedule != NULL ? &schedule : NULL);
    }
    out->card = merging.changed ? g_steal_pointer(&card) : NULL;
    return true;
}
