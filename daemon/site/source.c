#include "site/source.h"

#define INTERVAL_RAISED (20 * HOUR) /* leaves time to retry before a list is a day old */
#define CRL_LEAD (3 * HOUR)
#define CRL_LEAST_INTERVAL HOUR
#define BACK_OFF_FIRST (10 * MINUTE)
#define BACK_OFF_MOST (2 * HOUR)
#define RETRY_AFTER_MOST (12 * HOUR)

void source_free(void *pointer)
{
    struct source *source = pointer;

    g_free(source->url);
    g_free(source->md5_url);
    g_free(source->etag);
    g_free(source->last_modified);
    g_free(source->last_error);
    g_free(source);
}

time_t source_next_due(const struct source *source, const struct list *list, int marsec, time_t now)
{
    time_t due = source->last_success + (marsec == 1 ? DAY : INTERVAL_RAISED);

    if (list != NULL && list->crl != NULL && crl_facts(list->crl)->next_update != 0)
        due =
            MIN(due,
                MAX(crl_facts(list->crl)->next_update - CRL_LEAD, source->last_success + CRL_LEAST_INTERVAL));
    /* A time in the future means that the clock was set back, and must not put the next fetch off. */
    if (source->last_success == 0 || source->last_success > now + HOUR || source->rise_since_success
        || source->failures > 0)
        due = now;
    return source->not_before > now + RETRY_AFTER_MOST ? due : MAX(due, source->not_before);
}

time_t source_back_off(const struct source *source, time_t asked)
{
    time_t own = MIN(BACK_OFF_FIRST << MIN(source->failures, 8U), BACK_OFF_MOST);

    return MAX(own, MIN(asked, RETRY_AFTER_MOST));
}
