/* 33 CFR 101.550: a known worker without a usable card. */
#include "admin/call.h"
#include "admin/find.h"
#include "admin/render.h"
#include "store/tables/cards.h"

static bool may_be_excepted(struct call *call, const struct card *card, enum exception_reason reason)
{
    struct subject subject = subject_of_card(card);
    civil_date today = wall_clock_at(call->now, call->site->rules->time_zone).date;
    char date[DATE_TEXT_SIZE];

    approve(&call->why);
    note_registration(&subject, true, &call->why);
    if (card->retired)
        verdict_note(&call->why, REASON_SUSPENDED,
                     "This card was replaced by a newer one. Name the new card.");
    if (!card_has_fingerprints(card) && !card_has_picture(card))
        verdict_note(&call->why, REASON_MISSING_EVIDENCE,
                     "An exception needs stored fingerprints or a picture to match against, and this card "
                     "has neither.");
    if (reason == EXCEPTION_EXPIRED && card->expires > date_add_days(today, EXCEPTION_MAX_DAYS))
        verdict_note(&call->why, REASON_MALFORMED,
                     "This card is good through %s. Choose the reason that applies.",
                     date_format(card->expires, date));
    return verdict_ok(&call->why);
}

/* One that follows another within a month continues it, so that repeating the command does not pass the
 * limit. */
static bool set_term(struct call *call, const struct card *card, int64_t days, struct exception *exception)
{
    const struct exception *earlier = card->exception;
    time_t longest = EXCEPTION_MAX_DAYS * DAY;

    exception->start = earlier != NULL && call->now < earlier->end + longest ? earlier->start : call->now;
    exception->end = MIN(call->now + days * DAY, exception->start + longest);
    return (call->now - exception->start) / DAY + days <= EXCEPTION_MAX_DAYS
        || refuse(&call->why, REASON_EXPIRED,
                  "This worker has had an exception since %s, and the rule allows %d days in all, until %s.",
                  local_time(call, exception->start), EXCEPTION_MAX_DAYS,
                  local_time(call, exception->start + longest));
}

static const char *tell_of_cancellation(struct call *call, const struct card *card,
                                        enum exception_reason reason)
{
    struct subject subject = subject_of_card(card);
    char date[DATE_TEXT_SIZE];
    civil_date since;
    bool canceled = subject_is_canceled(call->site, &subject, &since);

    call_reply(call, "canceled_on", date_json(since));
    if (!canceled)
        return "";
    const char *fact = since != 0
        ? call_format(call, "TSA canceled the card on %s.", date_format(since, date))
        : "TSA has canceled the card.";
    call_warn(call, "%s %s", fact,
              reason == EXCEPTION_EXPIRED ? "Expiry does not explain that, so the worker stays refused."
                                          : "The list does not say why. If that date does not fit the "
                                            "worker's account, end the exception.");
    return call_format(call, " %s", fact);
}

static bool commit(struct call *call, const struct card *card, const char *message)
{
    struct event event = {.kind = "exception", .message = message};
    struct subject_text text;

    event_set_card(&event, card, &text);
    return call_commit(call, &event) && reply_card(call, card->id);
}

static bool exception_add(struct call *call)
{
    struct exception exception = {.reason = exception_parse(call_required(call, "reason")),
                                  .actor = call->principal.name};
    int64_t days = call_number(call, "days", 1, EXCEPTION_MAX_DAYS, 0);

    if (exception.reason == EXCEPTION_NONE)
        return call_reject(call, "The reason for an exception is lost, damaged, stolen or expired.");
    if (days == 0)
        return call_reject(call, "Give the number of days, from 1 to %d.", EXCEPTION_MAX_DAYS);
    const struct card *card = begin_with_card(call);
    if (card == NULL || !may_be_excepted(call, card, exception.reason)
        || !set_term(call, card, days, &exception))
        return false;

    call_reply(call, "warnings", json_array());
    if (card->suspended)
        call_warn(call, "The worker is suspended, and an exception does not change that.");
    if (card_exception(card, call->now) != NULL)
        call_warn(call, "This replaces an exception that ran until %s.",
                  local_time(call, card->exception->end));
    card_save_loss(&call->change, card,
                   card->lost || exception.reason == EXCEPTION_LOST || exception.reason == EXCEPTION_STOLEN,
                   &exception);
    const char *cancellation = tell_of_cancellation(call, card, exception.reason);
    return commit(
        call, card,
        call_format(call,
                    "Card %s is %s. Until %s, its worker may enter by a card number and a biometric match.%s",
                    card_title(call, card), exception_word(exception.reason), local_time(call, exception.end),
                    cancellation));
}

static bool exception_end(struct call *call)
{
    const struct card *card = begin_with_card(call);

    if (card == NULL)
        return false;
    if (card_exception(card, call->now) == NULL)
        return refuse(&call->why, REASON_NOT_REGISTERED, "Card %s has no exception.", card_title(call, card));
    if (card->lost) {
        call_warn(call, "The card is still marked lost or stolen, until it is found and resumed.");
        call_advise(call, advice_on_card("card_resume", card->id));
    }
    card_save_loss(&call->change, card, card->lost, NULL);
    return commit(call, card, call_format(call, "Ended the exception for card %s.", card_title(call, card)));
}

const struct route exception_routes[] = {
    {"POST", "/api/v1/cards/{card}/exception", ROLE_REGISTRAR, LANE_DATABASE, exception_add, "reason days",
     0},
    {"DELETE", "/api/v1/cards/{card}/exception", ROLE_REGISTRAR, LANE_DATABASE, exception_end, "", 0},
    {0},
};
