#include "store/change.h"

#include "store/internal.h"
#include "store/log/chain.h"
#include "store/tables/feed.h"

#define REVISIONS_KEPT 100000 /* a node that is further behind loads everything */

static void record_free(void *record)
{
    g_string_free(record, TRUE);
}

/* Under the site's lock nothing else changes, so every statement sees the same site. */
static void catch_up(struct change *change)
{
    struct store *store = change->store;

    pthread_mutex_lock(&store->publishing);
    store_catch_up(store, change->db, 0);
    pthread_mutex_unlock(&store->publishing);
}

bool change_begin(struct change *change, struct store *store, struct db *db, const char *actor)
{
    *change = (struct change){.store = store, .db = db, .actor = actor};
    change->records = g_ptr_array_new_with_free_func(record_free);
    change->tape = tape_new();
    db_script(db, "BEGIN; SELECT FROM site FOR UPDATE");
    if (db_ok(db, NULL))
        catch_up(change);
    change->before = store_site(store);
    change->now = time(NULL);
    change->revision =
        db_number(db,
                  "WITH next AS (UPDATE site SET revision = revision + 1 RETURNING revision) "
                  "INSERT INTO revisions (revision, parts) SELECT revision, 0 FROM next RETURNING revision");
    return db_ok(db, NULL);
}

const struct site *change_preview(struct change *change)
{
    const struct site *base = change->after != NULL ? change->after : change->before;
    const struct site *site =
        load_taped(change->store, change->db, base, change->parts_unloaded, &change->offered, change->tape);

    if (site != NULL)
        SITE_REPLACE(change->after, site);
    change->parts_unloaded = 0;
    return site;
}

static void append_events(struct change *change)
{
    const char *node = journal_node(change->store->journal);
    struct chain chain;

    chain_open(&chain, change->db, &change->store->keys, node);
    for (guint i = 0; i < change->records->len; i++) {
        const GString *record = change->records->pdata[i];

        chain_append(&chain, node, 0, span_of(record->str, record->len));
    }
    chain_close(&chain);
}

static void close_revision(struct change *change)
{
    int64_t forgotten = change->revision - REVISIONS_KEPT;

    db_run(change->db, "UPDATE revisions SET parts = $2 WHERE revision = $1", db_int(change->revision),
           db_int(change->parts));
    if (forgotten > 0) {
        db_run(change->db, "DELETE FROM revisions WHERE revision < $1", db_int(forgotten));
        db_run(change->db, "DELETE FROM removed_cards WHERE revision < $1", db_int(forgotten));
    }
    db_run(change->db, "NOTIFY twicd");
}

bool change_commit(struct change *change, struct verdict *why)
{
    struct store *store = change->store;

    change_preview(change);
    feed_follow(change);
    if (change->records->len > 0)
        append_events(change);
    close_revision(change);
    if (!db_ok(change->db, why))
        return refuse(why, REASON_UNAVAILABLE, "%s Nothing was changed.", why->message);

    pthread_mutex_lock(&store->publishing);
    db_run(change->db, "COMMIT");
    bool ok = db_ok(change->db, why);
    if (ok) {
        store_publish(store, shared_ref(change->after));
        copy_follow(store->copy, change->before, change->after, change->tape);
    }
    pthread_mutex_unlock(&store->publishing);
    return ok
        || refuse(why, REASON_UNAVAILABLE,
                  "%s The change may or may not have been made: look before you repeat it.", why->message);
}

void change_free(struct change *change)
{
    shared_unref(change->before);
    shared_unref(change->after);
    g_clear_pointer(&change->records, g_ptr_array_unref);
    g_clear_pointer(&change->tape, tape_free);
    change->before = change->after = NULL;
}
