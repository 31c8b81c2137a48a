#include "rules/rights.h"

#include "rules/card_lifecycle.h"

const struct grant *right_by_employer(const struct site *site, const struct card *card, const char *zone)
{
    return card_is_withheld(card, zone)
        ? NULL
        : employer_grant(employers_find(site->employers, card->employer), zone);
}

static bool grant_lasts(const struct grant *grant, civil_date day)
{
    return grant != NULL && (grant->last_day == 0 || day <= grant->last_day);
}

bool right_lasts(const struct site *site, const struct card *card, const char *zone, civil_date today)
{
    return grant_lasts(card_grant(card, zone), today)
        || grant_lasts(right_by_employer(site, card, zone), today);
}

static bool grant_covers(const struct grant *grant, civil_date day)
{
    return day != 0 && grant_lasts(grant, day) && day >= grant->first_day;
}

static bool grant_admits(const struct grant *grant, struct wall_clock clock)
{
    /* The last day ends at midnight, even in the middle of a shift. */
    if (!grant_covers(grant, clock.date))
        return false;
    for (size_t i = 0; grant->schedule != NULL && i < grant->schedule->count; i++) {
        if (grant_covers(grant, shift_day(&grant->schedule->shifts[i], clock)))
            return true;
    }
    return grant->schedule == NULL;
}

void note_right(const struct situation *at, const struct card *card, const char *zone, struct verdict *sum)
{
    struct wall_clock clock = wall_clock_at(at->now, at->site->rules->time_zone);
    const struct grant *own = card_grant(card, zone);

    if (grant_admits(own, clock))
        return;
    const struct grant *grants[] = {own, right_by_employer(at->site, card, zone)};
    if (grant_admits(grants[1], clock))
        return;

    g_autoptr(GString) hours = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(grants); i++) {
        g_autofree char *schedule =
            grant_covers(grants[i], clock.date) ? schedule_format(grants[i]->schedule) : NULL;

        if (schedule != NULL)
            g_string_append_printf(hours, "%s%s", hours->len > 0 ? "; " : "", schedule);
    }
    if (hours->len > 0)
        verdict_note(sum, REASON_OUTSIDE_SCHEDULE, "This worker may enter zone %s only %s.", zone,
                     hours->str);
    else
        verdict_note(sum, REASON_NO_GRANT,
                     "This worker has no grant for zone %s today. See the security officer.", zone);
}

bool right_withdraw(const struct site *site, struct card *card, const char *zone)
{
    if (card_remove_grant(card, zone))
        return true;
    if (right_by_employer(site, card, zone) == NULL)
        return false;
    card_set_withheld(card, zone, true);
    return true;
}
