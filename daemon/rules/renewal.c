#include "rules/renewal.h"

#include "rules/card_lifecycle.h"
#include "rules/exception.h"
#include "rules/namesake.h"

static void inherit_text(const struct card *old, struct card *new, enum card_field field, char **member,
                         const char *text)
{
    if (*member != NULL || text == NULL)
        return;
    card_set_text(member, text);
    new->inherited |= field;
    new->settled |= old->settled &field;
}

static void inherit_texts(const struct card *old, struct card *new)
{
    inherit_text(old, new, FIELD_NAME, &new->name, old->name);
    inherit_text(old, new, FIELD_EMPLOYER, &new->employer, old->employer);
    inherit_text(old, new, FIELD_BADGE, &new->badge, old->badge);
}

static void inherit_grant(struct card *new, struct grant grant)
{
    grant.inherited = true;
    card_put_grant(new, &grant);
}

/* What an officer gave the new card stands. Over what a roster gave it, the old record and its no's do. */
static bool stands(const struct grant *own, const struct grant *old)
{
    return own != NULL && !own->inherited
        && (!own->from_roster || (old->from_roster && grant_terms_equal(own, old)));
}

static void inherit_rights(const struct card *old, struct card *new)
{
    g_auto(GStrv) withheld = g_strsplit(old->withheld != NULL ? old->withheld : "", ",", -1);

    for (size_t i = 0; i < old->grant_count; i++) {
        const struct grant *grant = &old->grants[i];

        if (!card_is_withheld(new, grant->zone) && !stands(card_grant(new, grant->zone), grant))
            inherit_grant(new, *grant);
    }
    for (char **zone = withheld; *zone != NULL; zone++) {
        const struct grant *own = card_grant(new, *zone);

        if (own == NULL || own->from_roster || own->inherited) {
            card_remove_grant(new, *zone);
            card_set_withheld(new, *zone, true);
        }
    }
}

bool renewal_check_name(const struct card *old, const char *name, struct verdict *why)
{
    char title[CARD_TITLE_SIZE];

    return old->name == NULL || name == NULL || names_share_a_word(old->name, name)
        || refuse(why, REASON_MISMATCH,
                  "Card %s seems to be another worker's, as the new card is for %s. Check its number.",
                  card_format_title(old, title), name)
        || advise(why, advice_to("force"));
}

/* What came from a card that is gone is the worker's own, and no undoing takes it away. */
static void make_own(struct card *card)
{
    card->inherited = 0;
    for (size_t i = 0; i < card->grant_count; i++)
        card->grants[i].inherited = false;
}

bool renewal_hand_over(const struct site *site, struct card *old, struct card *new, time_t now, bool force,
                       struct verdict *why)
{
    char title[CARD_TITLE_SIZE];

    if (old->retired || new->retired)
        return refuse(why, REASON_SUSPENDED, "Card %s was replaced by a newer one already.",
                      card_format_title(old->retired ? old : new, title));
    if (!force && !renewal_check_name(old, new->name, why))
        return false;

    if (card_predecessor(site, new, old->id) == NULL)
        make_own(new);
    inherit_texts(old, new);
    inherit_rights(old, new);
    if (old->suspended) {
        new->suspended = true;
        new->settled |= old->settled &FIELD_SUSPENDED;
    }
    old->retired = true;
    old->successor = new->id;
    exception_withdraw(old, now);
    return true;
}

/* A mistake may have been put right with a second renewal before it is undone. What `other` gave then stays.
 */
static void disinherit(struct card *card, const struct card *other)
{
    if (card->inherited & FIELD_NAME)
        card_set_text(&card->name, NULL);
    if (card->inherited & FIELD_EMPLOYER)
        card_set_text(&card->employer, NULL);
    if (card->inherited & FIELD_BADGE)
        card_set_text(&card->badge, NULL);
    card->settled &= (uint8_t)~card->inherited;
    card->inherited = 0;
    if (other != NULL)
        inherit_texts(other, card);
    for (size_t i = card->grant_count; i-- > 0;) {
        const struct grant *given = other != NULL ? card_grant(other, card->grants[i].zone) : NULL;

        if (card->grants[i].inherited && given != NULL)
            inherit_grant(card, *given);
        else if (card->grants[i].inherited)
            card_drop_grant(card, &card->grants[i]);
    }
}

static void withhold_too(const struct card *successor, struct card *old)
{
    g_auto(GStrv) withheld = g_strsplit(successor->withheld != NULL ? successor->withheld : "", ",", -1);

    for (char **zone = withheld; *zone != NULL; zone++) {
        card_remove_grant(old, *zone);
        card_set_withheld(old, *zone, true);
    }
}

/* The site cannot tell which of the two a later suspension or withdrawal was meant for, so it holds for both.
 */
bool renewal_undo(const struct site *site, struct card *old, struct card **new, struct verdict *why)
{
    const struct card *successor = old->successor != 0 ? site_card_or_remains(site, old->successor) : NULL;
    char title[CARD_TITLE_SIZE];

    if (!old->retired)
        return refuse(why, REASON_MALFORMED, "Card %s was not replaced. Name the old card.",
                      card_format_title(old, title));
    if (successor != NULL && successor->successor != 0)
        return refuse(why, REASON_SUSPENDED, "Its successor, card %s, was replaced in turn. Undo that first.",
                      card_format_title(successor, title))
            || advise(why, advice_on_card("card_unretire", successor));
    old->retired = false;
    old->successor = 0;
    if (successor == NULL)
        return true;
    if (successor->suspended)
        card_set_suspended(old);
    withhold_too(successor, old);
    *new = card_copy(successor);
    disinherit(*new, card_predecessor(site, successor, old->id));
    return true;
}
