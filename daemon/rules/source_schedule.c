#include "rules/source_schedule.h"

#define INTERVAL_RAISED (20 * HOUR) /* leaves time to retry before a list is a day old */
#define CRL_LEAD (3 * HOUR)
#define CRL_LEAST_INTERVAL HOUR
#define BACK_OFF_FIRST (10 * MINUTE)
#define BACK_OFF_MOST (2 * HOUR)
#define RETRY_AFTER_MOST (12 * HOUR)
#define SET_BACK HOUR /* a time this far in the future shows that the clock was set back */

const struct list *source_list_in_force(const struct site *site, const struct source *source)
{
    return source->last_success != 0 ? site_list_by_digest(site, source->digest) : NULL;
}

static bool is_in_doubt(const struct site *site, const struct source *source, time_t now)
{
    const struct list *of_kind = source->kind != LIST_CRL ? site->canceled[source->kind] : NULL;

    return source->last_success == 0 || source->rise_since_success || source->failures > 0
        || source->last_success > now + SET_BACK
        || (of_kind != NULL && of_kind->age.published > now + SET_BACK);
}

time_t source_next_due(const struct site *site, const struct source *source, time_t now)
{
    const struct list *list = source_list_in_force(site, source);
    time_t due = source->last_success + (site->marsec.level == 1 ? DAY : INTERVAL_RAISED);

    if (list != NULL && list->crl != NULL && crl_facts(list->crl)->next_update != 0)
        due =
            MIN(due,
                MAX(crl_facts(list->crl)->next_update - CRL_LEAD, source->last_success + CRL_LEAST_INTERVAL));
    if (source->requested || is_in_doubt(site, source, now))
        due = now;
    return source->last_attempt > now + SET_BACK ? due : MAX(due, source->not_before);
}

time_t source_back_off(const struct source *source, time_t asked)
{
    time_t own = MIN(BACK_OFF_FIRST << MIN(source->failures, 8U), BACK_OFF_MOST);

    return MAX(own, MIN(asked, RETRY_AFTER_MOST));
}
