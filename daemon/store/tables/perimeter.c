#include "store/tables/perimeter.h"

#include "store/internal.h"
#include "store/tables/site_keys.h"

static void read_zones(struct db *db, struct perimeter *perimeter)
{
    g_auto(rows_t) rows = db_query(db,
                                   "SELECT name, admits, modes_1, modes_2, modes_3, "
                                   "picture_without_fingerprints, profile FROM zones ORDER BY lower(name)");
    struct verdict why;

    while (rows_next(&rows)) {
        struct zone zone = {0};

        g_strlcpy(zone.name, row_text(&rows), sizeof zone.name);
        if (!admits_parse(row_text(&rows), &zone.admits, &why))
            db_fail(db, "%s", why.message);
        for (int level = 0; level < MARSEC_LEVELS; level++)
            zone.modes[level] = (mode_set)row_int(&rows) & MODES_ALL;
        zone.picture_without_fingerprints = row_int(&rows);
        if (!profile_parse(row_text(&rows), &zone.profile, &why))
            db_fail(db, "%s", why.message);
        perimeter_add_zone(perimeter, &zone);
    }
}

static void read_readers(struct db *db, struct perimeter *perimeter)
{
    g_auto(rows_t) rows =
        db_query(db,
                 "SELECT name, zone, modes, verifies, enabled, token_hash, certificate_hash, address::text, "
                 "added, wiegand, parity FROM readers ORDER BY lower(name)");
    struct verdict why;

    while (rows_next(&rows)) {
        struct reader reader = {0};

        g_strlcpy(reader.name, row_text(&rows), sizeof reader.name);
        reader.zone = perimeter_zone(perimeter, row_text(&rows));
        reader.modes = (mode_set)row_int(&rows) & MODES_ALL;
        reader.verifies = (claim_set)row_int(&rows);
        reader.enabled = row_int(&rows);
        row_copy(&rows, reader.token_hash, SHA256_BYTES);
        reader.has_certificate = row_copy(&rows, reader.certificate_hash, SHA256_BYTES);
        const char *address = row_text(&rows);
        reader.has_address = address != NULL && network_parse(address, &reader.address, &why);
        reader.added = row_time(&rows);
        reader.wiegand = (enum wiegand_format)row_int(&rows);
        if (!wiegand_parity_parse(row_text(&rows), &reader.parity, &why))
            db_fail(db, "%s", why.message);
        if (reader.zone != NULL)
            perimeter_add_reader(perimeter, &reader);
    }
}

void load_perimeter(struct load *load)
{
    struct perimeter *perimeter = perimeter_new();

    read_zones(load->db, perimeter);
    read_readers(load->db, perimeter);
    site_keys_read(load->store, load->db, perimeter->site_keys);
    SITE_REPLACE(load->site->perimeter, perimeter);
}

void load_heard(struct load *load)
{
    g_auto(rows_t) rows = db_query(load->db, "SELECT name, heard FROM readers_heard");
    struct heard *heard = heard_new();

    while (rows_next(&rows)) {
        char *name = g_strdup(row_text(&rows));

        g_hash_table_insert(heard->by_reader, name, GSIZE_TO_POINTER(row_time(&rows)));
    }
    SITE_REPLACE(load->site->heard, heard);
}

void zone_save(struct change *change, const struct zone *zone)
{
    change_touch(change, PART_PERIMETER);
    db_run(change->db,
           "INSERT INTO zones VALUES ($1, $2, $3, $4, $5, $6, $7) "
           "ON CONFLICT (name) DO UPDATE SET admits = $2, modes_1 = $3, modes_2 = $4, modes_3 = $5, "
           "picture_without_fingerprints = $6, profile = $7",
           db_text(zone->name), db_text(admits_word(zone->admits)), db_int(zone->modes[0]),
           db_int(zone->modes[1]), db_int(zone->modes[2]), db_bool(zone->picture_without_fingerprints),
           db_text(profile_word(zone->profile)));
}

size_t zone_delete(struct change *change, const struct zone *zone)
{
    change_touch(change, PART_PERIMETER | PART_CARDS);
    db_run(change->db, "UPDATE cards SET revision = $2 WHERE id IN (SELECT card FROM grants WHERE zone = $1)",
           db_text(zone->name), db_int(change->revision));
    size_t grants = db_run(change->db, "DELETE FROM grants WHERE zone = $1", db_text(zone->name));
    grants += db_run(change->db, "DELETE FROM employer_grants WHERE zone = $1", db_text(zone->name));
    db_run(change->db, "DELETE FROM zones WHERE name = $1", db_text(zone->name));
    return grants;
}

void reader_save(struct change *change, const struct reader *reader)
{
    char address[NETWORK_TEXT_SIZE];

    change_touch(change, PART_PERIMETER);
    db_run(change->db,
           "INSERT INTO readers VALUES ($1, $2, $3, $4, $5, $6, $7, $8::cidr, $9, $10, $11) "
           "ON CONFLICT (name) DO UPDATE SET zone = $2, modes = $3, verifies = $4, enabled = $5, "
           "token_hash = $6, certificate_hash = $7, address = $8::cidr, wiegand = $10, parity = $11",
           db_text(reader->name), db_text(reader->zone->name), db_int(reader->modes),
           db_int(reader->verifies), db_bool(reader->enabled), db_bytes(reader->token_hash, SHA256_BYTES),
           db_if(reader->has_certificate, db_bytes(reader->certificate_hash, SHA256_BYTES)),
           db_text(reader->has_address ? network_format(&reader->address, address) : NULL),
           db_time(reader->added), db_int(reader->wiegand), db_text(wiegand_parity_word(reader->parity)));
}

void reader_delete(struct change *change, const struct reader *reader)
{
    change_touch(change, PART_PERIMETER);
    db_run(change->db, "DELETE FROM readers WHERE name = $1", db_text(reader->name));
    /* A new reader of that name starts its own count of reports. */
    db_run(change->db, "DELETE FROM reports WHERE reader = $1", db_text(reader->name));
}

bool report_is_new(struct change *change, const char *reader, const char *id)
{
    return db_run(change->db, "INSERT INTO reports VALUES ($1, $2) ON CONFLICT DO NOTHING", db_text(reader),
                  db_text(id))
        > 0;
}
