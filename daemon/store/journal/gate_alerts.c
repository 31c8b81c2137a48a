#include "store/journal/gate_alerts.h"

#include "card/scan.h"
#include "store/tables/alerts.h"

/* The bar code of a removed card, or of an earlier issue, gives no id. */
static const struct card *card_named(const struct site *site, const struct event *event,
                                     struct identifier *shown)
{
    struct verdict unread;
    card_cin cin;

    if ((event->fascn != NULL && identifier_parse(event->fascn, shown, &unread)
         && site_card_or_remains(site, shown->id) != NULL)
        || (event->id != NULL && identifier_parse(event->id, shown, &unread)))
        return site_card_or_remains(site, shown->id);
    *shown = (struct identifier){0};
    if (event->cin == NULL || !cin_parse(event->cin, &cin, &unread))
        return NULL;
    const struct card *reissued = card_index_get(site->by_earlier_cin, cin);
    const struct earlier_issue *earlier = card_earlier_by_cin(reissued, cin);

    if (earlier == NULL)
        return card_index_get(site->removed_by_cin, cin);
    *shown = (struct identifier){.id = reissued->id, .has_fascn = true, .fascn = earlier->fascn};
    return reissued;
}

struct suspicion event_suspicion(const struct site *site, const struct event *event)
{
    struct identifier shown;
    enum reason reason;

    if (event->reader == NULL || g_strcmp0(event->reason, reason_word(REASON_OK)) == 0
        || !reason_parse(event->reason, &reason) || g_strcmp0(event->detail, EVENT_NO_OPEN_CHALLENGE) == 0)
        return (struct suspicion){0};
    return suspicion_of(reason, card_named(site, event, &shown), &shown);
}

static struct sighting sighting_of(const struct site *site, const struct frame *frame)
{
    struct event event;

    if (!event_decode(frame->record, &event))
        return (struct sighting){0};
    return (struct sighting){event_suspicion(site, &event), event.reader, event.id,
                             event.time_us / G_USEC_PER_SEC};
}

bool gate_alerts_any(const struct site *site, const struct batch *batch)
{
    for (guint i = 0; i < batch->frames->len; i++) {
        if (sighting_of(site, &g_array_index(batch->frames, struct frame, i)).suspicion.kind != NULL)
            return true;
    }
    return false;
}

struct run {
    struct sighting first;
    int64_t count;
};

/* A reader that asks about one card over and over costs one statement a batch. */
void gate_alerts_raise(struct change *change, const struct batch *batch, guint first)
{
    g_autoptr(GHashTable) by_cause = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) runs = g_ptr_array_new_with_free_func(g_free);

    for (guint i = first; i < batch->frames->len; i++) {
        struct sighting seen = sighting_of(change->before, &g_array_index(batch->frames, struct frame, i));

        if (seen.suspicion.kind == NULL)
            continue;
        char *cause = g_strjoin("\n", seen.suspicion.what, seen.reader,
                                seen.suspicion.names_card ? seen.id : NULL, NULL);
        struct run *run = g_hash_table_lookup(by_cause, cause);

        if (run == NULL) {
            run = g_memdup2(&(struct run){seen, 0}, sizeof *run);
            g_ptr_array_add(runs, run);
        }
        g_hash_table_insert(by_cause, cause, run);
        run->count++;
    }
    for (guint i = 0; i < runs->len; i++) {
        const struct run *run = runs->pdata[i];

        alert_raise_sighting(change, &run->first, run->count);
    }
}
