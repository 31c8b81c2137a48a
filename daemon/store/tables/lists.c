#include "store/tables/lists.h"

#include <string.h>

#include "pki/algorithm.h"
#include "store/internal.h"
#include "store/tables/marsec.h"

#define PIECE_BYTES (64 * KIB)
#define FILES_KEPT 3 /* of each series */

#define SELECT_ISSUER "SELECT issuer FROM list_files WHERE digest = $1"
#define SELECT_LENGTH "SELECT sum(length(bytes)) FROM list_pieces WHERE digest = $1"
#define SELECT_PIECES "SELECT bytes FROM list_pieces WHERE digest = $1 ORDER BY start"
#define AGE_COLUMNS "published, first_seen, renewed, obtained, " MARSEC_RISE_SINCE_OBTAINED

static struct list_age read_age(struct rows *row)
{
    struct list_age age = {.published = row_time(row)};

    age.first_seen = row_time(row);
    age.renewed = row_int(row);
    age.obtained = row_int(row);
    age.rise = row_time(row);
    return age;
}

struct blob list_read_file(struct db *db, const uint8_t digest[SHA256_BYTES])
{
    struct db_value key = db_bytes(digest, SHA256_BYTES);
    struct blob file = blob_new((size_t)db_number(db, SELECT_LENGTH, key));
    g_auto(rows_t) rows = db_query(db, SELECT_PIECES, key);
    uint8_t found[SHA256_BYTES];

    for (size_t filled = 0; rows_next(&rows);) {
        struct span piece = row_bytes(&rows);

        if (piece.len <= file.len - filled)
            filled = (size_t)((uint8_t *)mempcpy(file.data + filled, piece.data, piece.len) - file.data);
    }
    digest_sha256(blob_span(file), found);
    if (memcmp(found, digest, SHA256_BYTES) != 0)
        blob_free(&file);
    return file;
}

static void read_stored(struct db *db, struct list *list)
{
    g_auto(rows_t) row = db_query(db, SELECT_ISSUER, db_bytes(list->digest, SHA256_BYTES));
    g_auto(blob_t) file = list_read_file(db, list->digest);
    struct verdict why = {.message = "Its file is missing or damaged."};

    if (file.len > 0 && rows_next(&row)) {
        if (list->kind == LIST_CRL)
            list->crl = crl_restore(blob_span(file), row_bytes(&row), &why);
        else
            list->canceled = canceled_list_parse(list->kind, blob_span(file), &why);
    }
    if (list->crl == NULL && list->canceled == NULL)
        db_fail(db, "The stored %s cannot be read. %s", list->name, why.message);
}

/* Gives the tape what read_stored will ask of it. */
static void record_offered(struct db *db, const struct offered_list *offered)
{
    struct db_value key = db_bytes(offered->list->digest, SHA256_BYTES);
    struct rows issuer = db_query(db, SELECT_ISSUER, key);

    rows_free(&issuer);
    db_number(db, SELECT_LENGTH, key);
    db_record_value(db, SELECT_PIECES, offered->file);
}

static void load_entries(struct load *load, struct list *list)
{
    const struct offered_list *offered = load->offered;
    const struct list *twin =
        load->previous != NULL ? site_list_by_digest(load->previous, list->digest) : NULL;

    if (twin == NULL || twin->kind != list->kind) {
        if (offered == NULL || offered->file.len == 0 || offered->list->kind != list->kind
            || memcmp(offered->list->digest, list->digest, SHA256_BYTES) != 0) {
            read_stored(load->db, list);
            return;
        }
        record_offered(load->db, offered);
        twin = offered->list;
    }
    if (list->kind == LIST_CRL)
        list->crl = crl_ref(twin->crl);
    else
        list->canceled = canceled_list_ref(twin->canceled);
}

void load_lists(struct load *load)
{
    g_auto(rows_t) rows =
        db_query(load->db,
                 "SELECT kind, series, name, source, digest, imported, " AGE_COLUMNS
                 " FROM lists WHERE revision IN (SELECT max(revision) FROM lists GROUP BY series) "
                 "ORDER BY name, series");
    struct items *lists = items_new((GDestroyNotify)shared_unref);
    enum list_kind kind;

    while (rows_next(&rows) && list_kind_parse(row_text(&rows), &kind)) {
        struct list *list = list_new(kind);

        list->series = g_strdup(row_text(&rows));
        list->name = g_strdup(row_text(&rows));
        list->source = g_strdup(row_text(&rows));
        row_copy(&rows, list->digest, SHA256_BYTES);
        list->imported = row_time(&rows);
        list->age = read_age(&rows);
        load_entries(load, list);
        g_ptr_array_add(lists->all, list);
    }
    SITE_REPLACE(load->site->lists, lists);
}

bool list_earlier_age(struct change *change, const uint8_t digest[SHA256_BYTES], struct list_age *out)
{
    g_auto(rows_t) row = db_query(
        change->db, "SELECT " AGE_COLUMNS " FROM lists WHERE digest = $1 ORDER BY revision DESC LIMIT 1",
        db_bytes(digest, SHA256_BYTES));

    if (!rows_next(&row))
        return false;
    *out = read_age(&row);
    return true;
}

static void write_pieces(struct db *db, struct db_value digest, struct span file)
{
    db_copy_begin(db, "COPY list_pieces FROM STDIN (FORMAT binary)");
    for (size_t start = 0; start < file.len; start += PIECE_BYTES)
        db_copy_row(db, digest, db_int((int64_t)start),
                    db_bytes(file.data + start, MIN(PIECE_BYTES, file.len - start)));
    db_copy_end(db);
}

void list_save(struct change *change, const struct list *list, struct span file, struct span issuer,
               size_t added, size_t removed)
{
    struct db_value digest = db_bytes(list->digest, SHA256_BYTES);

    change_touch(change, PART_LISTS);
    change->offered = (struct offered_list){list, file};
    db_run(change->db,
           "INSERT INTO lists VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)",
           db_int(change->revision), db_text(list_kind_word(list->kind)), db_text(list->series),
           db_text(list->name), digest, db_int((int64_t)list_entries(list)), db_int((int64_t)added),
           db_int((int64_t)removed), db_time(change->now), db_time(list->age.published),
           db_time(list->age.first_seen), db_bool(list->age.renewed), db_int(list->age.obtained),
           db_text(list->source), db_text(change->actor),
           db_time(list->crl != NULL ? crl_facts(list->crl)->next_update : 0));
    if (file.len == 0)
        return;
    if (db_run(change->db, "INSERT INTO list_files VALUES ($1, $2) ON CONFLICT DO NOTHING", digest,
               db_bytes(issuer.data, issuer.len))
        > 0)
        write_pieces(change->db, digest, file);
    db_run(
        change->db,
        "DELETE FROM list_files WHERE digest IN (SELECT digest FROM lists WHERE series = $1 GROUP BY digest "
        "ORDER BY max(revision) DESC OFFSET $2)",
        db_text(list->series), db_int(FILES_KEPT));
}

struct rows list_history(struct db *db, const char *kind, int64_t limit)
{
    return db_query(db,
                    "SELECT kind, name, source, actor, digest, entries, added, removed, imported, published "
                    "FROM lists WHERE $1 IS NULL OR kind = $1 ORDER BY revision DESC LIMIT $2",
                    db_text(kind), db_int(limit));
}

struct list_import list_import_read(struct rows *row)
{
    struct list_import import = {.kind = row_text(row)};

    import.name = row_text(row);
    import.source = row_text(row);
    import.actor = row_text(row);
    row_copy(row, import.digest, SHA256_BYTES);
    import.entries = row_int(row);
    import.added = row_int(row);
    import.removed = row_int(row);
    import.imported = row_time(row);
    import.published = row_time(row);
    return import;
}

GArray *list_versions(struct db *db, const char *series)
{
    g_auto(rows_t) rows = db_query(db,
                                   "SELECT imported, kind = 'crl', next_update, " AGE_COLUMNS
                                   " FROM lists WHERE series = $1 ORDER BY revision",
                                   db_text(series));
    GArray *versions = g_array_new(FALSE, FALSE, sizeof(struct list_version));

    while (rows_next(&rows)) {
        struct list_version version = {.imported = row_time(&rows)};

        version.is_crl = row_int(&rows);
        version.next_update = row_time(&rows);
        version.age = read_age(&rows);
        g_array_append_val(versions, version);
    }
    return versions;
}
