#include "rules/list_gaps.h"

static void add_gap(GArray *gaps, struct period gap)
{
    struct period *last = gaps->len > 0 ? &g_array_index(gaps, struct period, gaps->len - 1) : NULL;

    if (gap.start >= gap.end)
        return;
    if (last != NULL && gap.start <= last->end)
        last->end = MAX(last->end, gap.end);
    else
        g_array_append_val(gaps, gap);
}

static void add_gaps_of_version(GArray *gaps, const struct list_version *version, const GArray *levels,
                                struct period in_force)
{
    struct level_change from = {in_force.start, 1};

    if (version->is_crl) {
        if (version->next_update != 0)
            add_gap(gaps, (struct period){MAX(in_force.start, version->next_update), in_force.end});
        return;
    }
    for (guint i = 0; i <= levels->len; i++) {
        struct level_change next = i < levels->len ? g_array_index(levels, struct level_change, i)
                                                   : (struct level_change){in_force.end, 1};
        time_t stale = list_good_until(&version->age, from.level);

        add_gap(gaps,
                (struct period){MAX(MAX(from.when, in_force.start), stale), MIN(next.when, in_force.end)});
        from = next;
    }
}

GArray *list_gaps(const GArray *versions, const GArray *levels, struct period within)
{
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(struct period));
    g_autofree time_t *starts = g_new(time_t, versions->len + 1);

    /* No version came after its successors, whatever a clock that was ahead stamped on it. */
    starts[versions->len] = within.end;
    for (guint i = versions->len; i-- > 0;)
        starts[i] = MIN(g_array_index(versions, struct list_version, i).imported, starts[i + 1]);
    for (guint i = 0; i < versions->len; i++)
        add_gaps_of_version(gaps, &g_array_index(versions, struct list_version, i), levels,
                            (struct period){MAX(starts[i], within.start), starts[i + 1]});
    return gaps;
}
