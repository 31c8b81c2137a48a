#include <string.h>

#include "base/log.h"
#include "store/db/migrate.h"
#include "store/internal.h"

static const struct {
    unsigned when;
    void (*load)(struct load *load);
} loaders[] = {
    {PART_NAME, load_site_name},
    {PART_MARSEC, load_marsec},
    {PART_PERIMETER, load_perimeter},
    {PART_PERIMETER, load_employers},
    {PART_CARDS, load_cards},
    {PART_CERTIFICATES, load_certificates},
    {PART_LISTS | PART_MARSEC, load_lists},
    {PART_SOURCES | PART_MARSEC, load_sources},
    {PART_FAILED_MATCHES, load_failed_matches},
    {PART_ALERTS, load_alerts},
    {PART_HEARD, load_heard},
    {PART_HEARD, load_nodes},
    {PART_ACCOUNTS, load_accounts},
    {PART_ACCOUNTS | PART_HEARD, load_logins},
    {PART_RECEIVERS, load_receivers},
};

struct head {
    uint8_t id[UUID_BYTES], stamp[UUID_BYTES];
    int64_t revision;
};

/* A node that has had readers keeps to its site, and answers them from memory until that is restored. */
static const char *why_foreign(const struct store *store, struct span key_check, const uint8_t id[UUID_BYTES])
{
    const char *own = journal_site(store->journal);
    char found[SITE_TEXT_SIZE];
    bool same_key = span_equal(key_check, span_of(store_key_check(store), SHA256_BYTES));

    if (!same_key && key_check.len > 0)
        return "The database now holds a site with another master key. Install that key and restart twicd.";
    if (!same_key || (own != NULL && strcmp(own, hex_encode(span_of(id, UUID_BYTES), found)) != 0))
        return "The database was emptied, or now holds another site. Restore this site's backup, or restart "
               "twicd to serve the other.";
    return NULL;
}

static const char *why_lacking(const struct store *store, unsigned version, struct span check)
{
    return version == 0 || keys_have(&store->keys, version, check)
        ? NULL
        : "This node's master key file lacks the version that the site uses. Copy the file from another node "
          "or from your backup.";
}

static bool read_head(struct store *store, struct db *db, struct head *head)
{
    g_auto(rows_t) row =
        db_query(db,
                 "SELECT (SELECT max(version) FROM schema_migrations), site.key_check, id, stamp, revision, "
                 "newest.* "
                 "FROM site JOIN revisions USING (revision) LEFT JOIN "
                 "(SELECT version, key_check FROM master_keys WHERE in_use ORDER BY version DESC LIMIT 1) AS "
                 "newest ON true");

    if (!rows_next(&row))
        return db_fail(db, "The database has no site in it. Restore it from a backup.");
    if (!schema_check(db, row_int(&row)))
        return false;
    struct span key_check = row_bytes(&row);
    row_copy(&row, head->id, UUID_BYTES);
    row_copy(&row, head->stamp, UUID_BYTES);
    head->revision = row_int(&row);

    const char *foreign = why_foreign(store, key_check, head->id);
    unsigned version = (unsigned)row_int(&row);

    if (foreign == NULL)
        foreign = why_lacking(store, version, row_bytes(&row));
    if (foreign == NULL)
        store->keys.in_use = MAX(version, 1);
    store->foreign = foreign;
    return foreign == NULL || db_fail(db, "%s", foreign);
}

/* The parts that were touched since `previous`, or PARTS_ALL if the database does not continue it. */
static unsigned parts_since(struct store *store, struct db *db, const struct site *previous,
                            const struct head *head)
{
    g_auto(rows_t) row = db_query(
        db,
        "SELECT (SELECT stamp FROM revisions WHERE revision = $1), (SELECT bit_or(parts) FROM revisions "
        "WHERE revision > $1), (SELECT min(revision) FROM revisions)",
        db_int(previous->revision));

    if (!rows_next(&row))
        return PARTS_ALL;
    if (span_equal(row_bytes(&row), span_of(previous->stamp, UUID_BYTES)))
        return (unsigned)row_int(&row);
    row_int(&row);
    if (memcmp(previous->id, head->id, UUID_BYTES) == 0 && row_int(&row) <= previous->revision)
        store->went_back = true;
    store->history++;
    log_warning("the database does not continue what this node knew; loading the site again");
    return PARTS_ALL;
}

const struct site *load_site(struct store *store, struct db *db, const struct site *previous, unsigned more,
                             const struct offered_list *offered)
{
    struct head head = {0};
    struct verdict why;

    if (!read_head(store, db, &head))
        return NULL;
    bool same = previous != NULL && memcmp(previous->stamp, head.stamp, UUID_BYTES) == 0;
    if (same && more == 0)
        return shared_ref(previous);

    unsigned parts = more
        | (same                   ? 0
               : previous != NULL ? parts_since(store, db, previous, &head)
                                  : PARTS_ALL);
    struct load load = {store, db, parts == PARTS_ALL ? NULL : previous, NULL, offered};

    load.site = site_new(&store->options->rules, load.previous);
    load.site->revision = head.revision;
    memcpy(load.site->id, head.id, UUID_BYTES);
    memcpy(load.site->stamp, head.stamp, UUID_BYTES);
    for (size_t i = 0; i < G_N_ELEMENTS(loaders) && db_ok(db, NULL); i++) {
        if (parts & loaders[i].when)
            loaders[i].load(&load);
    }
    if (db_ok(db, NULL)
        && (site_finish(load.site, parts, &why)
            || db_fail(db, "The stored trust is not usable. %s", why.message)))
        return load.site;
    shared_unref(load.site);
    return NULL;
}
