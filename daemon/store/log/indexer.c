#include "store/log/indexer.h"

#include "base/log.h"

#define RUSH_EVENTS_A_SECOND 2000
#define SHORT_PAUSE_MS 100
#define LONG_PAUSE_MS 30000

/* Searches are right without the index, only slower. So in a rush it falls behind, and catches up later. */
int indexer_step(struct indexer *indexer, struct store *store, struct db *db)
{
    struct indexer now = {monotonic_ms(), journal_last(store_journal(store))};
    bool rush = (int64_t)(now.sequence - indexer->sequence) * 1000
        > RUSH_EVENTS_A_SECOND * (now.checked_ms - indexer->checked_ms);
    bool added = db_number(db, "SELECT index_event_months(1)") > 0;
    struct verdict why;

    *indexer = now;
    if (!db_ok(db, &why) && !db_is_unreachable(db))
        log_warning("the log's index is not up to date. %s", why.message);
    return added && !rush ? SHORT_PAUSE_MS : LONG_PAUSE_MS;
}
