#include "rules/card_lifecycle.h"

#include <string.h>

#include "rules/exception.h"

/* A successor is never retired when it is named, so the chain has no circle. */
const struct card *card_current(const struct site *site, const struct card *card)
{
    for (const struct card *next;
         card->successor != 0 && (next = site_card_or_remains(site, card->successor)) != NULL;)
        card = next;
    return card;
}

const struct card *card_predecessor(const struct site *site, const struct card *card, card_id but)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);

    for (const struct card *earlier; (earlier = card_cursor_next(&cursor)) != NULL;) {
        if (earlier->successor == card->id && earlier->id != but)
            return earlier;
    }
    return NULL;
}

static void settle(struct card *card, enum card_field field)
{
    card->settled |= field;
    card->inherited &= (uint8_t)~field;
}

void card_rename(struct card *card, const char *name)
{
    card_set_text(&card->name, name);
    settle(card, FIELD_NAME);
}

void card_set_employer(struct card *card, const char *employer)
{
    card_set_text(&card->employer, employer);
    settle(card, FIELD_EMPLOYER);
}

void card_set_badge(struct card *card, const char *badge)
{
    card_set_text(&card->badge, badge);
    settle(card, FIELD_BADGE);
}

void card_set_cin(struct card *card, card_cin cin)
{
    card->cin = cin;
    settle(card, FIELD_CIN);
}

void card_set_key(struct card *card, const uint8_t tpk[TPK_BYTES])
{
    memcpy(card->tpk, tpk, TPK_BYTES);
    card->has_tpk = true;
    settle(card, FIELD_TPK);
}

void card_set_suspended(struct card *card)
{
    card->suspended = true;
    settle(card, FIELD_SUSPENDED);
}

void card_add_grant(struct card *card, const struct grant *grant)
{
    card_set_withheld(card, grant->zone, false);
    card_put_grant(card, grant);
}

bool card_remove_grant(struct card *card, const char *zone)
{
    const struct grant *grant = card_grant(card, zone);

    if (grant == NULL)
        return false;
    card_set_withheld(card, zone, true);
    card_drop_grant(card, grant);
    return true;
}

enum bar card_next_bar(const struct card *card)
{
    if (card->suspended)
        return BAR_SUSPENSION;
    if (card->lost)
        return BAR_LOSS;
    return card->retired && card->successor == 0 ? BAR_RETIREMENT : BAR_NONE;
}

enum bar card_lift_bar(struct card *card, time_t now)
{
    enum bar bar = card_next_bar(card);

    if (bar == BAR_SUSPENSION) {
        card->suspended = false;
        card->said = 0;
        card->settled &= (uint8_t)~FIELD_SUSPENDED;
    } else if (bar == BAR_LOSS) {
        card->lost = false;
        exception_withdraw(card, now);
    } else if (bar == BAR_RETIREMENT) {
        card->retired = false;
    }
    return bar;
}

/* The site knows of a revocation only by the certificates that it kept, and of the VCCL only by the CIN. */
static bool is_revoked(const struct situation *at, const struct card *card)
{
    struct verdict sum;

    approve(&sum);
    note_certificates(at, card, WAIVE_NOTHING, &sum);
    return sum.reason == REASON_REVOKED;
}

/* Or a roster would give back without limit what an officer had limited. */
static void withhold_limited(const struct card *card, struct card *remains)
{
    for (size_t i = 0; i < card->grant_count; i++) {
        if (!card->grants[i].from_roster && !grant_terms_equal(&card->grants[i], &(struct grant){0}))
            card_set_withheld(remains, card->grants[i].zone, true);
    }
}

struct card *card_remains(const struct situation *at, const struct card *card)
{
    bool revoked = is_revoked(at, card),
         refused = card_is_barred(card) || revoked || cin_is_canceled(at->site, card->cin);

    g_autoptr(card_t) remains = card_new();
    struct identifier number = card_identifier(card);

    card_set_text(&remains->withheld, card->withheld);
    withhold_limited(card, remains);
    if (!refused && card->earlier_count == 0 && remains->withheld == NULL
        && !exception_still_counts(card, at->now))
        return NULL;
    remains->removed = true;
    card_set_identifier(remains, &number);
    remains->expires = card->expires;
    remains->cin = refused ? card->cin : CIN_NONE;
    remains->suspended = card_current(at->site, card)->suspended;
    remains->lost = card->lost;
    remains->said = remains->suspended ? card->said : 0;
    remains->retired = card->retired;
    remains->settled = card->settled & FIELD_SUSPENDED;
    card_set_text(&remains->name, card_is_barred(card) ? card->name : NULL);
    remains->earlier = g_memdup2(card->earlier, card->earlier_count * sizeof *card->earlier);
    remains->earlier_count = card->earlier_count;
    card_set_exception(remains, card->exception);
    exception_withdraw(remains, at->now);
    if (revoked) {
        remains->proof = proof_copy(card->proof);
        remains->proof->fingerprints_end = remains->proof->picture_end = 0;
    }
    return g_steal_pointer(&remains);
}

GPtrArray *card_predecessors_passing(const struct site *site, const struct card *leaving)
{
    GPtrArray *copies = g_ptr_array_new_with_free_func((GDestroyNotify)card_unref);
    struct card_cursor cursor = card_index_from(site->cards, 0);

    for (const struct card *card; leaving->successor != 0 && (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->successor != leaving->id)
            continue;
        struct card *copy = card_copy(card);

        copy->successor = leaving->successor;
        g_ptr_array_add(copies, copy);
    }
    return copies;
}

/* Only an officer who has the card in hand, and registers it over the present issue, takes a retirement back.
 */
static void return_to_earlier(struct card *card, const struct identifier *number, bool by_officer)
{
    const struct earlier_issue *earlier = number->has_fascn ? card_earlier(card, number) : NULL;

    if (earlier == NULL)
        return;
    card->lost |= earlier->lost;
    card->retired |= !earlier->lost && !by_officer;
    card->cin = earlier_cin(earlier) != CIN_NONE ? earlier_cin(earlier) : card->cin;
    card_drop_earlier(card, earlier);
}

/* Only a card that proved itself can be told from a later issue. A roster's FASC-N may just be mistyped, and
 * so its loss holds for both. */
static void become_another_issue(struct card *card, const struct identifier *number)
{
    bool present = !card->removed;

    if (card->proof != NULL || card_is_barred(card) || (card->removed && card->cin != CIN_NONE))
        card_add_earlier(card);
    card->lost &= card->proof == NULL || card->removed;
    card->said &= (uint8_t)~SAID_LOST;
    if (card->exception != NULL)
        card->exception->withdrawn = true;
    g_clear_pointer(&card->proof, g_free);
    card_set_text(&card->cuid, NULL);
    card_set_text(&card->chuid_values, NULL);
    card->has_tpk = false;
    card->cin = CIN_NONE;
    card->settled &= (uint8_t) ~(FIELD_TPK | FIELD_CIN);
    return_to_earlier(card, number, present);
}

void card_take_number(struct card *card, const struct identifier *number)
{
    if (card->by_id)
        return_to_earlier(card, number, false);
    card_set_identifier(card, number);
}

/* The less that a number tells never takes the place of more, unless that was only a removed roster's word.
 */
static bool tells_more(const struct identifier *number, const struct card *known)
{
    return number->has_fascn || (known->by_id && number->issue != 0)
        || (known->removed && !known->lost && known->earlier_count == 0 && known->proof == NULL);
}

struct card *card_arriving(const struct site *site, const struct identifier *number)
{
    const struct card *known = site_card_or_remains(site, number->id);
    struct card *card = known != NULL ? card_copy(known) : card_new();
    struct identifier before = known != NULL ? card_identifier(known) : *number;
    bool is_same = identifiers_agree(&before, number);

    if (!is_same)
        become_another_issue(card, number);
    if (known == NULL || !is_same || tells_more(number, known))
        card_take_number(card, number);
    card->removed = false;
    return card;
}

bool card_check_cin(const struct site *site, card_id id, card_cin cin, struct verdict *why)
{
    const struct card *owner = cin != CIN_NONE ? card_index_get(site->cards_by_cin, cin) : NULL;
    char title[CARD_TITLE_SIZE];

    if (owner == NULL && cin != CIN_NONE)
        owner = card_index_get(site->removed_by_cin, cin);
    return owner == NULL || owner->id == id
        || refuse(why, REASON_MISMATCH, "Card %s has this CIN already. %s", card_format_title(owner, title),
                  owner->removed ? "It was removed, and is still refused: forget it first."
                                 : "Correct or remove that card first.")
        || advise(why, advice_on_card("card_show", owner));
}

bool card_correct_cin(const struct site *site, struct card *card, card_cin cin, bool force,
                      struct verdict *why)
{
    char text[CIN_TEXT_SIZE];

    if (!card_check_cin(site, card->id, cin, why))
        return false;
    if (!force && cin != card->cin && cin_is_canceled(site, card->cin))
        return refuse(
                   why, REASON_CANCELED,
                   "The card's present CIN, %s, is on the VCCL, and another would hide that. Check the card.",
                   cin_format(card->cin, text))
            || advise(why, advice_to("force"));
    if (!force && cin != card->cin && card->cin != CIN_NONE && card_is_barred(card))
        return refuse(why, REASON_SUSPENDED,
                      "The card is refused, and mode 0 knows that by its present CIN, %s. Check the card.",
                      cin_format(card->cin, text))
            || advise(why, advice_to("force"));
    card_set_cin(card, cin);
    approve(why);
    if (cin_is_canceled(site, cin))
        refuse(why, REASON_OK, "This CIN is on the VCCL, so the card is now refused as canceled.");
    return true;
}
