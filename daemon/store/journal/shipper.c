/* Copies the journal to PostgreSQL in batches, exactly once: how far a node's journal has come is stored in
 * the same transaction as its events. */
#include <string.h>

#include "base/log.h"
#include "store/internal.h"
#include "store/journal/gate_alerts.h"
#include "store/log/chain.h"
#include "store/tables/nodes.h"

#define PAUSE_MS 400 /* fewer batches take less from the loop; what cannot wait wakes the shipper */
#define RETRY_MS 250
#define TRIM_EVERY_MS 1000
#define PING_AFTER_MS 1000

static const struct frame *frame_at(const struct batch *batch, guint i)
{
    return &g_array_index(batch->frames, struct frame, i);
}

static bool decode_match(const struct frame *frame, struct event *event)
{
    return event_decode(frame->record, event) && event->match != NULL;
}

static bool has_matches(const struct batch *batch)
{
    struct event event;

    for (guint i = 0; i < batch->frames->len; i++) {
        if (decode_match(frame_at(batch, i), &event))
            return true;
    }
    return false;
}

static bool is_own(const struct store *store, const struct batch *batch)
{
    return strcmp(batch->next.segment.node, journal_node(store->journal)) == 0;
}

/* A restore can turn the database back under an open connection. To go on would leave a gap for good. */
static uint64_t shipped_so_far(struct store *store, struct db *db, const struct batch *batch)
{
    uint64_t shipped = (uint64_t)db_number(db, "SELECT shipped FROM journals WHERE node = $1",
                                           db_text(batch->next.segment.node));

    if (db_ok(db, NULL) && is_own(store, batch) && shipped < store->shipper.stored) {
        store->history++;
        db_fail(db, "The database lacks events that it had. They will be sent again.");
    }
    return shipped;
}

/* The database can be replaced under an open connection, and before the watcher has seen that. */
static bool check_site(struct store *store, struct db *db, const char *site)
{
    return db_number(db, "SELECT id = $1::uuid AND key_check = $2 FROM site", db_text(site),
                     db_bytes(store_key_check(store), SHA256_BYTES))
        || db_fail(db, "The database now holds another site.");
}

/* `change` is NULL for a batch without matches or suspect cards. */
static void append_new(struct store *store, struct db *db, const struct batch *batch, struct change *change)
{
    const char *node = batch->next.segment.node;
    struct chain chain;
    struct event event;
    guint first = 0;

    if (!check_site(store, db, batch->next.site))
        return;
    chain_open(&chain, db, &store->keys, journal_node(store->journal));
    uint64_t shipped = shipped_so_far(store, db, batch);

    while (first < batch->frames->len && frame_at(batch, first)->sequence <= shipped)
        first++;
    for (guint i = first; change != NULL && i < batch->frames->len; i++) {
        if (decode_match(frame_at(batch, i), &event))
            failed_matches_apply(change, &event);
    }
    if (change != NULL)
        gate_alerts_raise(change, batch, first);
    for (guint i = first; i < batch->frames->len; i++) {
        const struct frame *frame = frame_at(batch, i);

        if (frame->sequence > shipped)
            chain_append(&chain, node, frame->sequence, frame->record);
        shipped = MAX(shipped, frame->sequence);
    }
    chain_close(&chain);
    db_run(db, "INSERT INTO journals VALUES ($1, $2) ON CONFLICT (node) DO UPDATE SET shipped = $2",
           db_text(node), db_int((int64_t)shipped));
}

/* Only a batch that bears on a lockout or an alert is a change to the site. The rest need not wait for its
 * lock. */
static bool ship(struct store *store, struct db *db, const struct batch *batch)
{
    struct change change;
    struct verdict why;
    const struct site *site = store_site(store);
    bool changes_site = has_matches(batch) || gate_alerts_any(site, batch);

    shared_unref(site);
    if (changes_site) {
        change_begin(&change, store, db, NULL);
        append_new(store, db, batch, &change);
        change_commit(&change, &why);
        change_free(&change);
    } else if (batch->frames->len > 0) {
        db_run(db, "BEGIN");
        append_new(store, db, batch, NULL);
        db_run(db, "COMMIT");
    }
    return db_ok(db, NULL);
}

/* Another server, or a restored one, may lack events that the last one had. */
static void rewind_if_unsure(struct store *store, struct shipper *shipper)
{
    unsigned history = store->history;
    struct journal_cursor start = {0};

    store_site_id(store, start.site);
    if (shipper->shipped_to == db_connection_count(shipper->db) && shipper->shipped_in_history == history
        && strcmp(shipper->cursor.site, start.site) == 0)
        return;
    shipper->shipped_to = db_connection_count(shipper->db);
    shipper->shipped_in_history = history;
    shipper->cursor = start;
    shipper->shipped = shipper->stored = 0;
}

static void advance(struct store *store, struct shipper *shipper)
{
    const struct batch *batch = &shipper->batch;

    if (batch->damaged > 0)
        log_warning(
            "passed over %zu damaged bytes in the journal of node %s, as a crash or a full disk leaves them",
            batch->damaged, batch->next.segment.node);
    if (batch->frames->len > 0 && is_own(store, batch))
        shipper->shipped = shipper->stored = frame_at(batch, batch->frames->len - 1)->sequence;
    shipper->cursor = batch->next;
}

/* True if there may be more at once. */
static bool ship_next(struct store *store, struct shipper *shipper)
{
    if (!db_start(shipper->db))
        return false;
    rewind_if_unsure(store, shipper);

    uint64_t written = journal_last(store->journal), open_segment = journal_open_segment(store->journal);
    bool more = journal_read(store->journal, shipper->cursor, &shipper->batch);
    if (shipper->batch.error != 0) {
        g_autofree char *path = segment_path(journal_folder(store->journal), &shipper->cursor.segment);

        return db_fail(shipper->db, "Cannot read %s: %s.", path, g_strerror(shipper->batch.error));
    }
    if (more && !ship(store, shipper->db, &shipper->batch))
        return false;
    if (more)
        advance(store, shipper);
    else if (shipper->cursor.segment.number == open_segment && shipper->cursor.offset == 0)
        shipper->shipped = written; /* all that came before was shipped and trimmed */
    return more && (shipper->shipped < written || shipper->cursor.segment.number < open_segment);
}

static void tick(void *context)
{
    struct store *store = context;
    struct shipper *shipper = &store->shipper;
    struct verdict why;
    bool more = ship_next(store, shipper);

    if (monotonic_ms() - shipper->announced_ms >= NODE_ANNOUNCE_EVERY_MS && db_ok(shipper->db, NULL)) {
        node_announce(store, shipper->db);
        shipper->announced_ms = monotonic_ms();
    }
    /* While the watcher is busy with a large load, nothing else shows that the server is alive. */
    if (monotonic_ms() - store->pulse.heard_ms >= PING_AFTER_MS)
        db_run(shipper->db, "SELECT");
    bool ok = db_ok(shipper->db, &why);

    if (!ok && !shipper->failing && !db_is_unreachable(shipper->db))
        log_error("events stay in the journal for now. %s", why.message);
    shipper->failing = !ok;
    shipper->failures += !ok;
    if (ok)
        shipper->progress_ms = monotonic_ms();
    else
        db_roll_back(shipper->db);
    if (ok && monotonic_ms() - shipper->trimmed_ms >= TRIM_EVERY_MS) {
        journal_trim(store->journal, &shipper->cursor, time(NULL));
        shipper->trimmed_ms = monotonic_ms();
    }
    if (!more)
        ticker_sleep(&shipper->ticker, ok ? PAUSE_MS : RETRY_MS);
}

void shipper_start(struct store *store)
{
    store->shipper.db = db_new(store->options->conninfo, &store->pulse);
    store->shipper.progress_ms = store->shipper.announced_ms = monotonic_ms();
    batch_init(&store->shipper.batch);
    ticker_start(&store->shipper.ticker, "shipper", tick, store);
}

void shipper_stop(struct store *store)
{
    ticker_stop(&store->shipper.ticker);
    if (!store->shipper.failing)
        node_withdraw(store, store->shipper.db);
    batch_free(&store->shipper.batch);
    db_free(store->shipper.db);
}
