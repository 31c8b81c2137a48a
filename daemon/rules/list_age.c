#include "rules/list_age.h"

#include "rules/clock.h"

bool list_is_needed(const struct site *site, enum list_kind kind)
{
    if (kind == LIST_CCL)
        return true;
    for (guint i = 0; i < site->perimeter->readers->len; i++) {
        if (reader_modes_at(site->perimeter->readers->pdata[i], site->marsec.level) & MODE(0))
            return true;
    }
    return site->canceled[LIST_VCCL] != NULL;
}

/* A time in the future gives way to the earliest that it can have been. Where nothing bounds it, it stays. */
static struct list_age at_the_earliest(struct list_age age, time_t now)
{
    if (stamp_is_ahead(age.published, now))
        age.published = age.first_seen;
    if (stamp_is_ahead(age.rise, now))
        age.rise = age.published;
    return age;
}

time_t list_deadline(const struct site *site, const struct list *list, time_t now)
{
    struct list_age age = at_the_earliest(list->age, now);

    if (list->crl != NULL)
        return crl_facts(list->crl)->next_update;
    return stamp_is_ahead(age.published, now) ? now - 1 : list_good_until(&age, site->marsec.level);
}

time_t list_age_limit(int marsec)
{
    return marsec == 1 ? LIST_MAX_AGE : LIST_MAX_AGE_RAISED;
}

time_t list_good_until(const struct list_age *age, int marsec)
{
    time_t until = age->published + list_age_limit(marsec);

    if (age->renewed)
        until = MIN(until, age->first_seen + LIST_MAX_AGE);
    if (age->rise != 0)
        until = MIN(until, age->rise + LIST_GRACE_AFTER_RISE);
    return until;
}

bool list_check_age(enum list_kind kind, const struct list *list, int marsec, time_t now, struct verdict *why)
{
    const char *title = list_kind_title(kind);
    char span[DURATION_TEXT_SIZE], limit[DURATION_TEXT_SIZE];

    if (list == NULL)
        return refuse(why, REASON_LIST_STALE, "No %s is loaded. Import TSA's current list.", title)
            || advise(why, advice_on("list_import", "kind", list_kind_word(kind)));
    struct list_age age = at_the_earliest(list->age, now);

    if (stamp_is_ahead(age.published, now))
        return refuse(why, REASON_LIST_STALE,
                      "The %s was loaded when the clock read %s later than now, so its age is not known. "
                      "Check the clock, then load TSA's current list.",
                      title, duration_format(age.published - now, span));
    if (now <= list_good_until(&age, marsec))
        return true;
    if (now > age.published + list_age_limit(marsec))
        return refuse(why, REASON_LIST_STALE,
                      "The %s is %s old, past the %s allowed at MARSEC %d. Load TSA's current list.", title,
                      duration_format(now - age.published, span),
                      duration_format(list_age_limit(marsec), limit), marsec);
    if (age.rise != 0 && now > age.rise + LIST_GRACE_AFTER_RISE)
        return refuse(why, REASON_LIST_STALE,
                      "The %s was obtained before the MARSEC level rose %s ago. Load TSA's current list.",
                      title, duration_format(now - age.rise, span));
    return refuse(why, REASON_LIST_STALE,
                  "The source of the %s has given the same file for %s. Check the source.", title,
                  duration_format(now - age.first_seen, span));
}
