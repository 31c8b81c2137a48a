#include "site/lockout.h"

#include <pthread.h>
#include <stdatomic.h>

#include "site/shared.h"

struct match {
    uint64_t sequence;
    bool matched;
    time_t when;
};

struct tally {
    struct lockout_rule rule;
    atomic_bool in_use; /* spares the usual answer the lock */
    pthread_mutex_t lock;
    GHashTable *by_card; /* card_id to a GArray of struct match, in order */
};

bool failed_matches_count(struct failed_matches *failed_matches, bool matched, time_t when,
                          const struct lockout_rule *rule)
{
    /* A node that had not yet heard of the lockout neither ends nor prolongs it. */
    if (when < failed_matches->locked_until)
        return false;
    failed_matches->locked_until = 0;
    failed_matches->failures = matched ? 0 : failed_matches->failures + 1;
    if (failed_matches->failures < rule->failures)
        return false;
    failed_matches->failures = 0;
    failed_matches->locked_until = when + rule->duration;
    return true;
}

static void failed_match_table_clear(void *object)
{
    g_hash_table_unref(((struct failed_match_table *)object)->by_card);
}

struct failed_match_table *failed_match_table_new(void)
{
    struct failed_match_table *table = shared_new(sizeof *table, failed_match_table_clear);

    table->by_card = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    return table;
}

void failed_match_table_add(struct failed_match_table *table, const struct failed_matches *failed_matches)
{
    struct failed_matches *own = g_memdup2(failed_matches, sizeof *failed_matches);

    g_hash_table_replace(table->by_card, &own->id, own);
}

struct tally *tally_new(const struct lockout_rule *rule)
{
    struct tally *tally = g_new0(struct tally, 1);

    tally->rule = *rule;
    pthread_mutex_init(&tally->lock, NULL);
    tally->by_card =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, (GDestroyNotify)g_array_unref);
    return tally;
}

void tally_free(struct tally *tally)
{
    g_hash_table_unref(tally->by_card);
    pthread_mutex_destroy(&tally->lock);
    g_free(tally);
}

void tally_add(struct tally *tally, uint64_t sequence, card_id id, bool matched, time_t when)
{
    struct match match = {sequence, matched, when};

    pthread_mutex_lock(&tally->lock);
    GArray *matches = g_hash_table_lookup(tally->by_card, &id);
    if (matches == NULL) {
        matches = g_array_new(FALSE, FALSE, sizeof match);
        g_hash_table_insert(tally->by_card, g_memdup2(&id, sizeof id), matches);
    }
    g_array_append_val(matches, match);
    tally->in_use = true;
    pthread_mutex_unlock(&tally->lock);
}

static gboolean drop_counted(void *id, void *value, void *table)
{
    GArray *matches = value;
    guint counted = 0;

    (void)id;
    while (counted < matches->len
           && g_array_index(matches, struct match, counted).sequence
               <= ((struct failed_match_table *)table)->counted)
        counted++;
    return g_array_remove_range(matches, 0, counted)->len == 0;
}

void tally_settle(struct tally *tally, const struct failed_match_table *table)
{
    if (!tally->in_use)
        return;
    pthread_mutex_lock(&tally->lock);
    g_hash_table_foreach_remove(tally->by_card, drop_counted, (void *)table);
    tally->in_use = g_hash_table_size(tally->by_card) > 0;
    pthread_mutex_unlock(&tally->lock);
}

struct failed_matches tally_failed_matches(struct tally *tally, const struct failed_match_table *table,
                                           card_id id)
{
    const struct failed_matches *stored = g_hash_table_lookup(table->by_card, &id);
    struct failed_matches failed_matches = stored != NULL ? *stored : (struct failed_matches){.id = id};

    if (!tally->in_use)
        return failed_matches;
    pthread_mutex_lock(&tally->lock);
    const GArray *matches = g_hash_table_lookup(tally->by_card, &id);
    for (guint i = 0; matches != NULL && i < matches->len; i++) {
        const struct match *match = &g_array_index(matches, struct match, i);

        if (match->sequence > table->counted)
            failed_matches_count(&failed_matches, match->matched, match->when, &tally->rule);
    }
    pthread_mutex_unlock(&tally->lock);
    return failed_matches;
}

static void append_ids(GArray *out, GHashTable *by_card, GHashTable *except)
{
    GHashTableIter each;
    void *id;

    g_hash_table_iter_init(&each, by_card);
    while (g_hash_table_iter_next(&each, &id, NULL)) {
        if (except == NULL || !g_hash_table_contains(except, id))
            g_array_append_vals(out, id, 1);
    }
}

GArray *tally_lockouts(struct tally *tally, const struct failed_match_table *table, time_t now)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(card_id));
    GArray *lockouts = g_array_new(FALSE, FALSE, sizeof(struct failed_matches));

    append_ids(ids, table->by_card, NULL);
    pthread_mutex_lock(&tally->lock);
    append_ids(ids, tally->by_card, table->by_card);
    pthread_mutex_unlock(&tally->lock);
    for (guint i = 0; i < ids->len; i++) {
        struct failed_matches failed_matches =
            tally_failed_matches(tally, table, g_array_index(ids, card_id, i));

        if (now < failed_matches.locked_until)
            g_array_append_val(lockouts, failed_matches);
    }
    return lockouts;
}
