#include "site/lockout.h"

#include <pthread.h>
#include <stdatomic.h>

#include "site/part.h"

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

bool strikes_count(struct strikes *strikes, bool matched, time_t when, const struct lockout_rule *rule)
{
    /* A node that had not yet heard of the lockout neither ends nor prolongs it. */
    if (when < strikes->locked_until)
        return false;
    strikes->locked_until = 0;
    strikes->failures = matched ? 0 : strikes->failures + 1;
    if (strikes->failures < rule->failures)
        return false;
    strikes->failures = 0;
    strikes->locked_until = when + rule->duration;
    return true;
}

static void strike_table_clear(void *part)
{
    g_hash_table_unref(((struct strike_table *)part)->by_card);
}

struct strike_table *strike_table_new(void)
{
    struct strike_table *table = part_new(sizeof *table, strike_table_clear);

    table->by_card = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    return table;
}

void strike_table_add(struct strike_table *table, const struct strikes *strikes)
{
    struct strikes *own = g_memdup2(strikes, sizeof *strikes);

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
               <= ((struct strike_table *)table)->counted)
        counted++;
    return g_array_remove_range(matches, 0, counted)->len == 0;
}

void tally_settle(struct tally *tally, const struct strike_table *table)
{
    if (!tally->in_use)
        return;
    pthread_mutex_lock(&tally->lock);
    g_hash_table_foreach_remove(tally->by_card, drop_counted, (void *)table);
    tally->in_use = g_hash_table_size(tally->by_card) > 0;
    pthread_mutex_unlock(&tally->lock);
}

struct strikes tally_strikes(struct tally *tally, const struct strike_table *table, card_id id)
{
    const struct strikes *stored = g_hash_table_lookup(table->by_card, &id);
    struct strikes strikes = stored != NULL ? *stored : (struct strikes){.id = id};

    if (!tally->in_use)
        return strikes;
    pthread_mutex_lock(&tally->lock);
    const GArray *matches = g_hash_table_lookup(tally->by_card, &id);
    for (guint i = 0; matches != NULL && i < matches->len; i++) {
        const struct match *match = &g_array_index(matches, struct match, i);

        if (match->sequence > table->counted)
            strikes_count(&strikes, match->matched, match->when, &tally->rule);
    }
    pthread_mutex_unlock(&tally->lock);
    return strikes;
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

GArray *tally_lockouts(struct tally *tally, const struct strike_table *table, time_t now)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(card_id));
    GArray *lockouts = g_array_new(FALSE, FALSE, sizeof(struct strikes));

    append_ids(ids, table->by_card, NULL);
    pthread_mutex_lock(&tally->lock);
    append_ids(ids, tally->by_card, table->by_card);
    pthread_mutex_unlock(&tally->lock);
    for (guint i = 0; i < ids->len; i++) {
        struct strikes strikes = tally_strikes(tally, table, g_array_index(ids, card_id, i));

        if (now < strikes.locked_until)
            g_array_append_val(lockouts, strikes);
    }
    return lockouts;
}
