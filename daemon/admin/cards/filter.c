#include "admin/cards/filter.h"

#include <string.h>

#include "admin/cards/search.h"
#include "admin/find.h"
#include "rules/rights.h"

#define EXPIRING_MAX_DAYS 3650
#define ANY_STANDING REASON_COUNT

struct card_filter {
    struct situation at;
    civil_date today, expires_by; /* 0: whenever */
    char *employer;               /* its key */
    const struct zone *zone;
    int standing;
    struct search *search;
};

static int read_standing(struct call *call)
{
    const char *word = call_text(call, "standing");

    for (int reason = 0; word != NULL && reason < REASON_COUNT; reason++) {
        if (text_distance(word, reason_word(reason)) == 0)
            return reason;
    }
    if (word != NULL)
        call_reject(call,
                    "\"%.40s\" is no standing. Give a reason, such as ok, unverified, suspended, canceled or "
                    "expired.",
                    word);
    return ANY_STANDING;
}

struct card_filter *card_filter_read(struct call *call)
{
    const char *employer = call_phrase(call, "employer"), *zone = call_text(call, "zone");
    int64_t days = call_number(call, "expiring", 0, EXPIRING_MAX_DAYS, -1);
    g_autoptr(card_filter_t) filter = g_new0(struct card_filter, 1);

    filter->at = call_situation(call);
    filter->today = wall_clock_at(call->now, call->site->rules->time_zone).date;
    filter->expires_by = days >= 0 ? date_add_days(filter->today, (int)days) : 0;
    filter->employer = employer != NULL ? employer_key(employer) : NULL;
    filter->standing = read_standing(call);
    filter->search = search_new(call_text(call, "search"));
    if (!call_input_ok(call) || (zone != NULL && (filter->zone = find_zone(call, zone)) == NULL))
        return NULL;
    return g_steal_pointer(&filter);
}

void card_filter_free(struct card_filter *filter)
{
    search_free(filter->search);
    g_free(filter->employer);
    g_free(filter);
}

static bool has_employer(const struct card *card, const char *wanted)
{
    g_autofree char *key = card->employer != NULL ? employer_key(card->employer) : NULL;

    return g_strcmp0(key, wanted) == 0;
}

static bool has_standing(const struct card_filter *filter, const struct card *card)
{
    struct subject subject = subject_of_card(card);
    struct judgment judgment;

    judge_status(&filter->at, &subject, &judgment);
    return (int)judgment.verdict.reason == filter->standing;
}

bool card_filter_passes(const struct card_filter *filter, const struct card *card)
{
    return (filter->expires_by == 0
            || (!card->retired && card->expires >= filter->today && card->expires <= filter->expires_by))
        && (filter->zone == NULL
            || (!card->retired && right_lasts(filter->at.site, card, filter->zone->name, filter->today)))
        && (filter->employer == NULL || has_employer(card, filter->employer))
        && search_matches(filter->search, card)
        && (filter->standing == ANY_STANDING || has_standing(filter, card));
}
