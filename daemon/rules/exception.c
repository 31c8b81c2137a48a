#include "rules/exception.h"

#define LONGEST (EXCEPTION_MAX_DAYS * DAY)
#define CLOCK_SKEW HOUR /* between nodes */

/* One that starts later than now was made on a clock that ran ahead, and would outlast its days. */
static bool has_begun(const struct exception *exception, time_t now)
{
    return exception != NULL && now >= exception->start - CLOCK_SKEW;
}

const struct exception *card_exception(const struct card *card, time_t now)
{
    const struct exception *exception = card->exception;

    return has_begun(exception, now) && !exception->withdrawn && now < exception->end ? exception : NULL;
}

bool exception_still_counts(const struct card *card, time_t now)
{
    return has_begun(card->exception, now) && now < card->exception->end + LONGEST;
}

bool exception_is_possible(const struct card *card, struct verdict *why)
{
    return card_has_fingerprints(card) || card_has_picture(card)
        || refuse(why, card->proof == NULL ? REASON_UNVERIFIED : REASON_MISSING_EVIDENCE,
                  "No exception can be given without biometrics: neither fingerprints nor a picture are "
                  "stored to match the worker against.");
}

bool exception_report_loss(struct card *card, enum exception_reason reason)
{
    bool is_loss = reason == EXCEPTION_LOST || reason == EXCEPTION_STOLEN;

    card->lost |= is_loss;
    return is_loss;
}

static bool refuse_term(const struct site *site, time_t start, struct verdict *why)
{
    g_autofree char *since = time_format_local(start, site->rules->time_zone);
    g_autofree char *until = time_format_local(start + LONGEST, site->rules->time_zone);

    return refuse(why, REASON_EXPIRED,
                  "This worker has had an exception since %s, and the rule allows %d days in all, until %s.",
                  since, EXCEPTION_MAX_DAYS, until);
}

/* One that follows another within a month continues it, however that ended, so that no run of commands passes
 * the limit. */
bool exception_begin(const struct site *site, time_t now, struct card *card, const struct exception *wanted,
                     int days, struct verdict *why)
{
    civil_date today = wall_clock_at(now, site->rules->time_zone).date;
    struct exception exception = {.reason = wanted->reason, .actor = wanted->actor};
    char date[DATE_TEXT_SIZE];

    if (card->retired) {
        const struct card *successor = site_card_or_remains(site, card->successor);

        refuse(why, REASON_SUSPENDED, "This card was replaced by a newer one. Name the new card.");
        return successor != NULL && advise(why, advice_on_card("card_show", successor));
    }
    if (wanted->reason == EXCEPTION_EXPIRED && card->expires > date_add_days(today, EXCEPTION_MAX_DAYS))
        return refuse(why, REASON_MALFORMED, "This card is good through %s. Choose the reason that applies.",
                      date_format(card->expires, date));
    if (!exception_is_possible(card, why))
        return false;
    exception.start = exception_still_counts(card, now) ? card->exception->start : now;
    exception.end = MIN(now + days * DAY, exception.start + LONGEST);
    if ((now - exception.start) / DAY + days > EXCEPTION_MAX_DAYS)
        return refuse_term(site, exception.start, why);
    card_set_exception(card, &exception);
    return true;
}

bool exception_withdraw(struct card *card, time_t now)
{
    struct exception *exception = card->exception;

    if (exception == NULL || exception->withdrawn)
        return false;
    exception->withdrawn = true; /* also if it seems over, as this clock may be ahead */
    if (now >= exception->end)
        return false;
    exception->end = MAX(now, exception->start);
    return true;
}
