/* Stopping a card, and letting it in again. */
#include "admin/cards/edit.h"
#include "admin/find.h"
#include "admin/render.h"
#include "rules/card_lifecycle.h"
#include "rules/exception.h"
#include "rules/namesake.h"
#include "rules/renewal.h"
#include "store/tables/card_objects.h"
#include "store/tables/cards.h"
#include "store/tables/failed_matches.h"

static bool commit(struct call *call, const struct card *card, const char *message)
{
    return edit_commit(call, card, (struct event){.kind = "admin", .message = message});
}

static bool card_suspend(struct call *call)
{
    const char *note = call_phrase(call, "note");
    const struct card *named = call_begin(call) ? find_card_or_remains(call, call->arguments[0]) : NULL;

    if (named == NULL)
        return false;
    g_autoptr(card_t) card = card_copy(card_current(call->site, named));
    const struct card *other = namesake_second_card(call->site, card);

    if (other != NULL) {
        call_warn(call, "Card %s has the same name and person identifier, and is not suspended.",
                  card_title(call, other));
        call_advise(call, advice_on_card("card_suspend", other));
    }
    card_set_suspended(card);
    return commit(call, card,
                  call_format(call, "Suspended card %s%s%s.", card_title(call, card),
                              note != NULL ? ": " : "", note != NULL ? note : ""));
}

/* Stores what still counts against a card that is removed, or else drops its row. */
static bool keep_remains(struct call *call, const struct card *card)
{
    struct situation at = call_situation(call);
    g_autoptr(card_t) remains = card_remains(&at, card);

    if (remains == NULL) {
        card_delete(&call->change, card->id);
        return false;
    }
    card_save(&call->change, remains);
    card_delete_objects(&call->change, card->id);
    return true;
}

static bool say_not_suspended(struct call *call, const struct card *card)
{
    if (card->retired) {
        call_warn(call, "It was replaced by a newer card, and stays refused.");
        call_advise(call, advice_on_card("card_unretire", card));
    }
    return call_say(call, "Card %s was not suspended.", card_title(call, card)) && reply_card(call, card->id);
}

/* So that the log has the end of an exception, whatever ended it. */
static void record_end_of_exception(struct call *call, card_id id)
{
    const struct card *card = card_index_get(call->site->cards, id);
    struct event event = {.kind = "exception"};
    struct subject_text text;

    if (card == NULL || card_exception(card, call->now) == NULL)
        return;
    event.message = call_format(call, "Ended the exception for card %s.", card_title(call, card));
    event_set_card(&event, card, &text);
    change_record(&call->change, &event);
}

static bool card_resume(struct call *call)
{
    static const char *const states[] = {
        [BAR_SUSPENSION] = "suspended", [BAR_LOSS] = "marked lost or stolen", [BAR_RETIREMENT] = "retired"};
    const struct card *named = call_begin(call) ? find_card_or_remains(call, call->arguments[0]) : NULL;

    if (named == NULL)
        return false;
    const struct card *current = card_current(call->site, named);
    g_autoptr(card_t) card = card_copy(current->suspended ? current : named);
    enum bar lifted = card_lift_bar(card, call->now), left = card_next_bar(card);

    if (lifted == BAR_NONE)
        return say_not_suspended(call, card);
    if (lifted == BAR_LOSS)
        record_end_of_exception(call, card->id);
    if (left != BAR_NONE)
        call_warn(call, "The card is still %s. If that is over too, resume it once more.", states[left]);
    if (card->removed)
        keep_remains(call, card);
    else
        card_save(&call->change, card);
    return (lifted == BAR_SUSPENSION
                ? call_commit_admin(call, card, "Ended the suspension of card %s.", card_title(call, card))
                : call_commit_admin(call, card, "Card %s is no longer %s.", card_title(call, card),
                                    states[lifted]))
        && reply_card(call, card->id);
}

static bool card_unretire(struct call *call)
{
    g_autoptr(card_t) card = edit_card(call), successor = NULL;

    if (card == NULL)
        return false;
    uint32_t grants = card->grant_count;

    if (!renewal_undo(call->site, card, &successor, &call->why)) {
        call->status = 409;
        return false;
    }
    if (successor != NULL)
        card_save(&call->change, successor);
    if (successor != NULL && !successor->removed) {
        call_warn(call,
                  "Card %s stays registered, without what it had taken over. Check its name and grants.",
                  card_title(call, successor));
        call_advise(call, advice_on_card("card_show", successor));
    }
    if (card->grant_count < grants)
        call_warn(call, "The zones that were taken from the other card are taken from this one too: %s.",
                  card->withheld);
    if (card_is_barred(card)) {
        call_warn(call, "The card is still %s.", card->suspended ? "suspended" : "marked lost or stolen");
        call_advise(call, advice_on_card("card_resume", card));
    }
    return commit(call, card,
                  call_format(call, "Card %s is no longer retired, and has its name and %s back.",
                              card_title(call, card), counted(call, card->grant_count, "grant")));
}

static bool card_remove(struct call *call)
{
    bool forget = call_flag(call, "forget");
    const struct card *card = call_begin(call) ? find_card_or_remains(call, call->arguments[0]) : NULL;

    if (card == NULL)
        return false;
    if (card->removed && !forget)
        return refuse(&call->why, REASON_NOT_REGISTERED, "Card %s was removed already.",
                      card_title(call, card));
    g_autoptr(GPtrArray) predecessors = card_predecessors_passing(call->site, card);

    record_end_of_exception(call, card->id);
    cards_save(&call->change, predecessors);
    if (forget) {
        card_delete(&call->change, card->id);
    } else if (keep_remains(call, card) && card_is_barred(card)) {
        call_warn(call, "The card stays refused, also if it is imported or registered again.");
        call_advise(call, advice_on_card("card_resume", card));
    }
    if (forget && card_is_barred(card))
        call_warn(
            call,
            "Nothing bars the card now: a roster, or a zone that admits any valid TWIC, will let it in.");
    return call_commit_admin(call, card,
                             "Removed card %s, with its key and biometrics%s. Its entries stay in the log.",
                             card_title(call, card), forget ? ", and forgot all that counted against it" : "")
        && call_reply(call, "id", id_json(card));
}

/* A zone that admits any valid TWIC can lock out a card that is not registered. */
static bool card_unlock(struct call *call)
{
    struct event event = {.kind = "admin"};
    struct subject_text text;
    struct subject subject;

    if (!find_subject(call, call->arguments[0], &subject) || !call_flush(call) || !call_begin(call))
        return false;
    struct failed_matches failed_matches =
        tally_failed_matches(store_tally(call->store), call->site->failed_matches, subject.identifier.id);
    bool locked = call->now < failed_matches.locked_until;

    if (!locked && find_card(call, call->arguments[0]) == NULL)
        return false;
    failed_matches_delete(&call->change, subject.identifier.id);
    event_set_subject(&event, &subject, &text);
    event.message = call_format(call,
                                locked ? "Unlocked card %s."
                                       : "Card %s was not locked. Its count of failed matches starts again.",
                                event.id);
    return call_commit(call, &event) && reply_card(call, subject.identifier.id);
}

const struct route bar_routes[] = {
    {"DELETE", "/api/v1/cards/{card}", ROLE_REGISTRAR, LANE_DATABASE, card_remove, "forget", 0},
    {"POST", "/api/v1/cards/{card}/suspend", ROLE_REGISTRAR, LANE_DATABASE, card_suspend, "note", 0},
    {"POST", "/api/v1/cards/{card}/resume", ROLE_REGISTRAR, LANE_DATABASE, card_resume, "", 0},
    {"POST", "/api/v1/cards/{card}/unlock", ROLE_REGISTRAR, LANE_DATABASE, card_unlock, "", 0},
    {"POST", "/api/v1/cards/{card}/unretire", ROLE_ADMIN, LANE_DATABASE, card_unretire, "", 0},
    {0},
};
