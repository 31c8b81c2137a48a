#include "rules/list_acceptance.h"

#include <string.h>

#define SHRINK_FROM_ROWS 1000
#define SHRINK_MAX_PERCENT 20
#define OLDER_BY_DAYS 2 /* a list's newest rows can be taken off it again */
#define OLD_AFTER_DAYS 14
#define CARDS_NAMED 5

/* How an offered CCL or VCCL stands to another that is in force. */
struct comparison {
    civil_date offered, in_force; /* the newest cancellation of each; both 0 unless both have one */
    bool replaced;                /* the site has had a later list since this one */
    time_t lag; /* how much earlier than the one in force it was published, if that is known */
};

static civil_date day_of(const struct site *site, time_t when)
{
    return wall_clock_at(when, site->rules->time_zone).date;
}

/* A date in the future is a slip in one row. It must neither hide a list's age nor bar its successors. */
static civil_date newest_cancellation(const struct site *site, const struct list *list, time_t now)
{
    return canceled_list_newest(list->canceled, day_of(site, now + DAY));
}

/* What was stamped by a clock that was ahead cannot have happened later than now. */
static struct list_age up_to_now(struct list_age age, time_t now)
{
    age.first_seen = MIN(age.first_seen, now);
    if (age.published > now + LIST_CLOCK_SKEW)
        age.published = age.first_seen;
    return age;
}

/* NULL if the offer replaces nothing, or the same bytes. */
static const struct list *rival_of(const struct site *site, const struct list *list)
{
    const struct list *old = site_list(site, list->series);

    return old != NULL && memcmp(old->digest, list->digest, SHA256_BYTES) != 0 ? old : NULL;
}

static struct comparison compare(const struct site *site, const struct list *old,
                                 const struct list_offer *offer, time_t now)
{
    struct comparison found = {.offered = newest_cancellation(site, offer->list, now),
                               .in_force = newest_cancellation(site, old, now)};
    time_t published = offer->published;

    if (found.offered == 0 || found.in_force == 0)
        found.offered = found.in_force = 0;
    if (published == 0 && offer->earlier != NULL) {
        published = up_to_now(*offer->earlier, now).published;
        found.replaced = offer->earlier->obtained < old->age.obtained;
    }
    if (published != 0 && old->age.first_seen <= now + LIST_CLOCK_SKEW)
        found.lag = old->age.first_seen - published;
    return found;
}

/* The lists' own dates outrank the order in which they came. */
static bool goes_back(const struct comparison *found)
{
    return found->offered <= found->in_force && (found->replaced || found->lag > LIST_CLOCK_SKEW);
}

static bool check_crl(const struct crl *old, const struct crl *crl, struct verdict *why)
{
    char dates[2][TIME_TEXT_SIZE];

    return crl_order(crl, old) >= 0
        || refuse(why, REASON_LIST_STALE, "This CRL, of %s, is older than the one in force, of %s.",
                  time_format(crl_facts(crl)->this_update, dates[0]),
                  time_format(crl_facts(old)->this_update, dates[1]));
}

/* A person may have reason to go back a little, but a source has none. */
static bool check_order(const struct comparison *found, const struct list_offer *offer, struct verdict *why)
{
    char dates[2][DATE_TEXT_SIZE], lag[DURATION_TEXT_SIZE];

    if (found->offered != 0 && found->offered < date_add_days(found->in_force, -OLDER_BY_DAYS))
        return refuse(why, REASON_LIST_STALE,
                      "This %s is older than the one in force: its newest cancellation is of %s, against %s. "
                      "It would let canceled cards in again. Get TSA's current list.",
                      offer->list->name, date_format(found->offered, dates[0]),
                      date_format(found->in_force, dates[1]));
    if (offer->from_source && goes_back(found))
        return refuse(why, REASON_LIST_STALE,
                      "The source gave a list that a newer one has replaced already.");
    if (found->offered == 0 && found->replaced && found->lag > OLDER_BY_DAYS * DAY)
        return refuse(why, REASON_LIST_STALE,
                      "This very file was loaded %s before the %s in force. It would let canceled cards in "
                      "again. Get TSA's current list.",
                      duration_format(found->lag, lag), offer->list->name);
    return true;
}

/* Nothing else shows that a file was cut at the end of a row. */
static bool check_size(const struct list *old, const struct list *list, struct verdict *why)
{
    size_t before = list_entries(old), after = list_entries(list);

    return before < SHRINK_FROM_ROWS || after * 100 >= before * (100 - SHRINK_MAX_PERCENT)
        || refuse(why, REASON_MALFORMED,
                  "The %s would shrink from %zu to %zu entries, by over %d%%, so the file may be cut short. "
                  "Download it again.",
                  list->name, before, after, SHRINK_MAX_PERCENT);
}

bool list_acceptable(const struct site *site, const struct list_offer *offer, time_t now, struct verdict *why)
{
    const struct list *old = rival_of(site, offer->list);

    if (old == NULL)
        return true;
    if (offer->list->crl != NULL)
        return check_crl(old->crl, offer->list->crl, why);
    struct comparison found = compare(site, old, offer, now);

    return offer->force || (check_order(&found, offer, why) && check_size(old, offer->list, why))
        || advise(why, advice_to("force"));
}

/* Bytes that were seen before keep their age, unless a person dates them or a source vouches for them. */
struct list_age list_settle_age(const struct list_offer *offer, int64_t revision, time_t now)
{
    struct list_age fresh = {.published = now, .first_seen = now, .obtained = revision};
    struct list_age age = offer->earlier != NULL ? up_to_now(*offer->earlier, now) : fresh;
    time_t given = offer->list->crl != NULL ? crl_facts(offer->list->crl)->this_update : offer->published;

    if (given != 0) {
        if (given > age.published)
            age.obtained = revision;
        age.published = given;
        age.first_seen = MIN(age.first_seen, given);
        age.renewed = false;
    } else if (offer->earlier != NULL && offer->from_source) {
        fresh.first_seen = age.first_seen;
        fresh.renewed = true;
        return fresh;
    }
    return age;
}

bool list_check_dates(const struct site *site, const struct list *list, time_t obtained, struct verdict *why)
{
    civil_date newest = newest_cancellation(site, list, obtained);
    char date[DATE_TEXT_SIZE];

    return newest == 0 || newest >= date_add_days(day_of(site, obtained), -OLD_AFTER_DAYS)
        || refuse(why, REASON_LIST_STALE,
                  "The newest cancellation in the %s is of %s, over %d days ago, so it may be an old copy. "
                  "Gates go by it all the same. Check where it came from, and this node's clock.",
                  list->name, date_format(newest, date), OLD_AFTER_DAYS);
}

/* Cards drop off a list when they expire. For one that has not, the likely cause is an older list. */
static void doubt_returns(const struct site *site, const struct list *old, const struct list *list,
                          time_t now, GPtrArray *doubts)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);
    g_autoptr(GString) ids = g_string_new(NULL);
    civil_date today = day_of(site, now);
    char id[CARD_ID_TEXT_SIZE];
    size_t count = 0;

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        uint64_t key = list->kind == LIST_CCL ? card->id : card->cin;

        if ((card->expires == 0 || card->expires >= today) && canceled_list_has(old->canceled, key, NULL)
            && !canceled_list_has(list->canceled, key, NULL) && count++ < CARDS_NAMED)
            g_string_append_printf(ids, "%s%s", count > 1 ? ", " : "", card_id_format(card->id, id));
    }
    if (count > 0)
        g_ptr_array_add(doubts,
                        g_strdup_printf("This %s no longer cancels %s%s, and has no dates to show that it is "
                                        "the newer list. Check that it is.",
                                        list->name, ids->str, count > CARDS_NAMED ? " and more" : ""));
}

bool list_is_older(const struct site *site, const struct list_offer *offer, time_t now)
{
    const struct list *old = rival_of(site, offer->list);

    if (old == NULL || old->crl != NULL)
        return false;
    struct comparison found = compare(site, old, offer, now);

    return found.offered < found.in_force || goes_back(&found);
}

GPtrArray *list_doubts(const struct site *site, const struct list_offer *offer, time_t now)
{
    const struct list *list = offer->list, *old = rival_of(site, list);
    GPtrArray *doubts = g_ptr_array_new_with_free_func(g_free);
    struct verdict why;

    if (list->crl != NULL) {
        if (crl_facts(list->crl)->next_update != 0 && now > crl_facts(list->crl)->next_update)
            g_ptr_array_add(
                doubts,
                g_strdup(
                    "This CRL is past the date for its successor. Its entries are enforced all the same."));
        return doubts;
    }
    if (!list_check_dates(site, list, now, &why))
        g_ptr_array_add(doubts, g_strdup(why.message));
    if (old == NULL)
        return doubts;
    struct comparison found = compare(site, old, offer, now);

    if (list_is_older(site, offer, now))
        g_ptr_array_add(doubts,
                        g_strdup("This list is older than the one that it replaces. The Coast Guard's rule "
                                 "is to use the newest."));
    if (found.offered == 0)
        doubt_returns(site, old, list, now, doubts);
    return doubts;
}
