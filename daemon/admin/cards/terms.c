#include "admin/cards/terms.h"

bool grant_terms_read(struct call *call, struct grant *out)
{
    const char *hours = call_text(call, "schedule");

    *out = (struct grant){.first_day = call_date(call, "from"),
                          .last_day = call_date(call, "until"),
                          .schedule = hours != NULL ? call_keep(call, g_new0(struct schedule, 1)) : NULL};
    if (out->last_day != 0 && out->last_day < out->first_day)
        call_reject(call, "The grant would end before it starts.");
    return call_input_ok(call) && (hours == NULL || schedule_parse(hours, out->schedule, &call->why));
}

char *grant_terms_format(const struct grant *grant)
{
    GString *text = g_string_new(NULL);
    g_autofree char *schedule = grant->schedule != NULL ? schedule_format(grant->schedule) : NULL;
    char date[DATE_TEXT_SIZE];

    if (grant->first_day != 0)
        g_string_append_printf(text, " from %s", date_format(grant->first_day, date));
    if (grant->last_day != 0)
        g_string_append_printf(text, " through %s", date_format(grant->last_day, date));
    if (schedule != NULL)
        g_string_append_printf(text, ", %s", schedule);
    return g_string_free(text, FALSE);
}

const char *grant_terms_text(struct call *call, const struct grant *grant)
{
    return call_keep(call, grant_terms_format(grant));
}

void grant_terms_warn(struct call *call, const struct zone *zone, const struct grant *grant)
{
    if (zone->admits != ADMITS_GRANTED)
        call_warn(call, "Zone %s admits without a grant, so this one has no effect for now.", zone->name);
    if (grant->last_day != 0 && grant->last_day < wall_clock_at(call->now, call->site->rules->time_zone).date)
        call_warn(call, "The grant's last day has passed.");
}
