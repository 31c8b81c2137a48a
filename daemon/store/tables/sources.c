#include "store/tables/sources.h"

#include "store/internal.h"

void load_sources(struct load *load)
{
    g_auto(rows_t) rows =
        db_query(load->db,
                 "SELECT kind, id, url, md5_url, etag, last_modified, last_error, digest, last_success, "
                 "last_attempt, not_before, failures, requested, EXISTS (SELECT FROM marsec_changes "
                 "WHERE rise AND revision > success_revision) FROM sources ORDER BY id");
    struct items *sources = items_new(source_free);
    enum list_kind kind;

    while (rows_next(&rows) && list_kind_parse(row_text(&rows), &kind)) {
        struct source *source = g_new0(struct source, 1);

        source->kind = kind;
        source->id = (int)row_int(&rows);
        source->url = g_strdup(row_text(&rows));
        source->md5_url = g_strdup(row_text(&rows));
        source->etag = g_strdup(row_text(&rows));
        source->last_modified = g_strdup(row_text(&rows));
        source->last_error = g_strdup(row_text(&rows));
        row_copy(&rows, source->digest, SHA256_BYTES);
        source->last_success = row_time(&rows);
        source->last_attempt = row_time(&rows);
        source->not_before = row_time(&rows);
        source->failures = (unsigned)row_int(&rows);
        source->requested = row_int(&rows);
        source->rise_since_success = row_int(&rows);
        g_ptr_array_add(sources->all, source);
    }
    SITE_REPLACE(load->site->sources, sources);
}

int source_insert(struct change *change, enum list_kind kind, const char *url, const char *md5_url)
{
    change_touch(change, PART_SOURCES);
    return (int)db_number(change->db,
                          "INSERT INTO sources (kind, url, md5_url) VALUES ($1, $2, $3) RETURNING id",
                          db_text(list_kind_word(kind)), db_text(url), db_text(md5_url));
}

void source_delete(struct change *change, const struct source *source)
{
    change_touch(change, PART_SOURCES);
    db_run(change->db, "DELETE FROM sources WHERE id = $1", db_int(source->id));
}

void sources_save_request(struct change *change)
{
    change_touch(change, PART_SOURCES);
    db_run(change->db, "UPDATE sources SET requested = true, not_before = NULL");
}

void source_save_hold(struct change *change, const struct source *source, time_t pause)
{
    change_touch(change, PART_SOURCES);
    db_run(change->db, "UPDATE sources SET last_attempt = $2, not_before = $3 WHERE id = $1",
           db_int(source->id), db_time(change->now), db_time(change->now + pause));
}

void source_save_success(struct change *change, const struct source *source,
                         const uint8_t digest[SHA256_BYTES], const char *etag, const char *last_modified)
{
    change_touch(change, PART_SOURCES);
    db_run(change->db,
           "UPDATE sources SET digest = $2, etag = $3, last_modified = $4, last_success = $5, "
           "last_attempt = $5, success_revision = $6, last_error = NULL, failures = 0, not_before = NULL, "
           "requested = false WHERE id = $1",
           db_int(source->id), db_bytes(digest, SHA256_BYTES), db_text(etag), db_text(last_modified),
           db_time(change->now), db_int(change->revision));
}

void source_save_failure(struct change *change, const struct source *source, const char *error, time_t pause)
{
    change_touch(change, PART_SOURCES);
    db_run(change->db,
           "UPDATE sources SET last_error = $2, last_attempt = $3, not_before = $4, failures = failures + 1, "
           "requested = false WHERE id = $1",
           db_int(source->id), db_text(error), db_time(change->now), db_time(change->now + pause));
}
