#include "admin/reports/ccl_history.h"

#include <jansson.h>
#include <stdio.h>

#define CLOCK_SKEW (10 * MINUTE)

struct update {
    time_t imported, published;
    char digest[sizeof "0123456789AB"];
};

struct ccl_history {
    GArray *updates;
    guint in_force; /* the first update that brought its file */
};

struct ccl_history *ccl_history_new(void)
{
    struct ccl_history *history = g_new0(struct ccl_history, 1);

    history->updates = g_array_new(FALSE, FALSE, sizeof(struct update));
    return history;
}

void ccl_history_free(struct ccl_history *history)
{
    g_array_unref(history->updates);
    g_free(history);
}

/* The reverse of list_label. */
static bool read_label(const char *label, struct update *out)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    char published[TIME_TEXT_SIZE];
    struct verdict why;

    return label != NULL && sscanf(label, "CCL %12s of %20s", out->digest, published) == 2
        && time_parse(published, utc, &out->published, &why);
}

enum ccl_news ccl_history_add(struct ccl_history *history, const struct event *event)
{
    struct update update = {.imported = event->time_us / G_USEC_PER_SEC};
    guint count = history->updates->len, first = count, before = history->in_force;
    bool repeated = false;

    if (!g_str_equal(event->reason, reason_word(REASON_OK)) || !read_label(event->list, &update))
        return CCL_NONE;
    for (guint i = count; i-- > 0;) {
        const struct update *earlier = &g_array_index(history->updates, struct update, i);

        if (g_str_equal(earlier->digest, update.digest)) {
            first = i;
            repeated |= earlier->published >= update.published;
        }
    }
    if (!repeated)
        g_array_append_val(history->updates, update);
    history->in_force = first;
    if (first == before)
        return repeated ? CCL_NONE : CCL_UPDATE;

    json_auto_t *detail = event->detail != NULL ? json_loads(event->detail, 0, NULL) : NULL;
    const json_t *said = json_object_get(detail, "older");
    /* Where the event does not say, as in the first release, the order and the dates must. */
    bool older = said != NULL ? json_is_true(said)
                              : first < before
            || update.published + CLOCK_SKEW
                < g_array_index(history->updates, struct update, before).published;

    return older ? CCL_OLDER : CCL_UPDATE;
}

time_t ccl_history_first_after(const struct ccl_history *history, time_t when)
{
    for (guint i = 0; i < history->updates->len; i++) {
        const struct update *update = &g_array_index(history->updates, struct update, i);

        if (update->published > when && update->imported > when)
            return update->imported;
    }
    return 0;
}
