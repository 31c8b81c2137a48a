/* 33 CFR 101.550: a known worker without a usable card. */
#include "admin/cards/edit.h"
#include "admin/render.h"
#include "rules/exception.h"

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

/* The inspection report reads the terms. One that ends an exception has none. */
static bool commit(struct call *call, const struct card *card, const char *message)
{
    const struct exception *exception = card_exception(card, call->now);
    json_auto_t *terms = exception == NULL
        ? NULL
        : json_pack("{s:s, s:o}", "reason", exception_word(exception->reason), "until",
                    time_json(exception->end));

    return edit_commit(
        call, card,
        (struct event){.kind = "exception",
                       .message = message,
                       .detail = terms != NULL ? call_keep(call, json_dumps(terms, JSON_COMPACT)) : NULL});
}

/* A loss is recorded whatever becomes of the exception, or the card would go on working. */
static bool commit_loss(struct call *call, const struct card *card, enum exception_reason reason)
{
    const char *message = call_format(call, "Card %s is %s, and every reader refuses it. %s",
                                      card_title(call, card), exception_word(reason), call->why.message);

    return edit_commit(call, card, (struct event){.kind = "admin", .message = message});
}

static bool refuse_after_loss(struct call *call, const struct card *card, enum exception_reason reason)
{
    struct verdict why = call->why;

    return commit_loss(call, card, reason)
        && (refuse(&call->why, why.reason, "The card is now marked %s, but no exception was made. %s",
                   exception_word(reason), why.message)
            || advise(&call->why, why.advice));
}

static bool exception_add(struct call *call)
{
    struct exception wanted = {.reason = exception_parse(call_required(call, "reason")),
                               .actor = call->principal.name};
    int days = (int)call_number(call, "days", 1, EXCEPTION_MAX_DAYS, 0);

    if (wanted.reason == EXCEPTION_NONE)
        return call_reject(call, "The reason for an exception is lost, damaged, stolen or expired.");
    g_autoptr(card_t) card = edit_card(call);
    if (card == NULL)
        return false;
    const struct card *before = card_index_get(call->site->cards, card->id);
    bool is_loss = exception_report_loss(card, wanted.reason);

    call_reply_all(call, json_pack("{s:[], s:n}", "warnings", "canceled_on"));
    if (is_loss && !card->retired && !exception_is_possible(card, &call->why))
        return commit_loss(call, card, wanted.reason);
    if (days == 0)
        return call_reject(call, "Give the number of days, from 1 to %d.%s", EXCEPTION_MAX_DAYS,
                           card->lost != before->lost ? " The loss is not recorded until then." : "");
    if (!exception_begin(call->site, call->now, card, &wanted, days, &call->why))
        return card->lost != before->lost && refuse_after_loss(call, card, wanted.reason);

    if (card->suspended)
        call_warn(call, "The worker is suspended, and an exception does not change that.");
    if (card_exception(before, call->now) != NULL)
        call_warn(call, "This replaces an exception that ran until %s.",
                  local_time(call, before->exception->end));
    const char *cancellation = tell_of_cancellation(call, card, wanted.reason);
    return commit(
        call, card,
        call_format(call,
                    "Card %s is %s. Until %s, its worker may enter by a card number and a biometric match.%s",
                    card_title(call, card), exception_word(wanted.reason),
                    local_time(call, card->exception->end), cancellation));
}

static bool exception_end(struct call *call)
{
    g_autoptr(card_t) card = edit_card(call);

    if (card == NULL)
        return false;
    if (!exception_withdraw(card, call->now))
        return refuse(&call->why, REASON_NOT_REGISTERED, "Card %s has no exception.", card_title(call, card));
    if (card->lost) {
        call_warn(call, "The card is still marked lost or stolen, until it is found and resumed.");
        call_advise(call, advice_on_card("card_resume", card));
    }
    return commit(call, card, call_format(call, "Ended the exception for card %s.", card_title(call, card)));
}

const struct route exception_routes[] = {
    {"POST", "/api/v1/cards/{card}/exception", ROLE_REGISTRAR, LANE_DATABASE, exception_add, "reason days",
     0},
    {"DELETE", "/api/v1/cards/{card}/exception", ROLE_REGISTRAR, LANE_DATABASE, exception_end, "", 0},
    {0},
};
