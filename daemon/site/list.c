#include "site/list.h"

#include <string.h>

#include "site/shared.h"

#define LABEL_DIGEST_BYTES 6

static void list_clear(void *object)
{
    struct list *list = object;

    g_free(list->name);
    g_free(list->series);
    g_free(list->source);
    canceled_list_unref(list->canceled);
    crl_unref(list->crl);
}

struct list *list_new(enum list_kind kind)
{
    struct list *list = shared_new(sizeof *list, list_clear);

    list->kind = kind;
    return list;
}

size_t list_entries(const struct list *list)
{
    return list->crl != NULL ? crl_facts(list->crl)->entries : canceled_list_count(list->canceled);
}

char *list_label(const struct list *list, char out[LIST_LABEL_SIZE])
{
    char digest[2 * LABEL_DIGEST_BYTES + 1], published[TIME_TEXT_SIZE];

    g_snprintf(out, LIST_LABEL_SIZE, "%s %s of %s", list_kind_title(list->kind),
               hex_encode(span_of(list->digest, LABEL_DIGEST_BYTES), digest),
               time_format(list->age.published, published));
    return out;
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
    char age[DURATION_TEXT_SIZE], limit[DURATION_TEXT_SIZE];

    if (list == NULL)
        return refuse(why, REASON_LIST_STALE, "No %s is loaded. Import TSA's current list.", title)
            || advise(why, advice_on("list_import", "kind", list_kind_word(kind)));
    if (now <= list_good_until(&list->age, marsec))
        return true;
    if (now > list->age.published + list_age_limit(marsec))
        return refuse(why, REASON_LIST_STALE,
                      "The %s is %s old, past the %s allowed at MARSEC %d. Load TSA's current list.", title,
                      duration_format(now - list->age.published, age),
                      duration_format(list_age_limit(marsec), limit), marsec);
    if (list->age.rise != 0 && now > list->age.rise + LIST_GRACE_AFTER_RISE)
        return refuse(why, REASON_LIST_STALE,
                      "The %s was obtained before the MARSEC level rose %s ago. Load TSA's current list.",
                      title, duration_format(now - list->age.rise, age));
    return refuse(why, REASON_LIST_STALE,
                  "The source of the %s has given the same file for %s. Check the source.", title,
                  duration_format(now - list->age.first_seen, age));
}
