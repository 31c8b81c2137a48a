#include "store/db/migrate.h"

#include <inttypes.h>

#include "base/log.h"
#include "base/schema.h"

#define MIGRATION_LOCK INT64_C(0x7477696364) /* "twicd" */

bool schema_check(struct db *db, int64_t found)
{
    if (found > schema_version())
        return db_fail(db,
                       "The database has schema version %" PRId64
                       ", which is newer than this twicd's %d. Upgrade twicd.",
                       found, schema_version());
    if (found < schema_version())
        return db_fail(db,
                       "The database has schema version %" PRId64
                       ", and this twicd needs %d. Restart twicd to migrate it.",
                       found, schema_version());
    return true;
}

static int64_t stored_version(struct db *db)
{
    if (!db_number(db,
                   "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'public' AND tablename = "
                   "'schema_migrations')"))
        return 0;
    return db_number(db, "SELECT max(version) FROM schema_migrations");
}

static void apply(struct db *db, const struct embedded_file *file)
{
    db_script(db,
              "CREATE TABLE IF NOT EXISTS schema_migrations "
              "(version integer PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now())");
    db_script(db, file->data);
    db_run(db, "INSERT INTO schema_migrations (version) VALUES ($1)", db_int(migration_version(file)));
}

bool schema_migrate(struct db *db, struct verdict *why)
{
    db_be_patient(db, INT64_MAX);
    db_run(db, "BEGIN");
    db_run(db, "SELECT pg_advisory_xact_lock($1)", db_int(MIGRATION_LOCK));
    int64_t found = stored_version(db);

    if (found > schema_version())
        schema_check(db, found);
    if (!db_ok(db, why))
        return false;
    if (found < schema_version() && !db_number(db, "SELECT has_schema_privilege('public', 'CREATE')"))
        return refuse(why, REASON_UNAVAILABLE,
                      "The database needs schema version %d, and this role may not create tables. As the "
                      "database's owner, run: twicd --migrate CONNECTION --grant ROLE",
                      schema_version());
    for (const struct embedded_file *file = migration_files; file->name != NULL; file++) {
        if (migration_version(file) > found)
            apply(db, file);
    }
    db_run(db, "COMMIT");
    if (db_ok(db, why) && found < schema_version())
        log_info("the database is now at schema version %d", schema_version());
    return db_ok(db, why);
}

bool schema_grant(struct db *db, const char *role, struct verdict *why)
{
    g_autofree char *quoted = db_quote_name(db, role);
    g_autoptr(GString) script =
        g_string_new("GRANT USAGE ON SCHEMA public TO @;"
                     "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO @;"
                     "GRANT EXECUTE ON FUNCTION add_event_month, index_event_months, drop_event_month, "
                     "event_fold, event_words TO @;"
                     "GRANT INSERT ON events, lists, marsec_changes TO @;"
                     "GRANT INSERT, UPDATE ON log_ends TO @;");
    g_autofree char *ours = schema_names_pattern();
    g_auto(rows_t) objects =
        db_query(db,
                 "SELECT quote_ident(relname), relkind = 'S' OR relname ~ $2 FROM pg_class "
                 "WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'S') AND (relname ~ "
                 "$1 OR oid IN "
                 "(SELECT objid FROM pg_depend JOIN pg_class AS owner ON owner.oid = refobjid "
                 "WHERE classid = 'pg_class'::regclass AND relkind = 'r' AND relname ~ $1))",
                 db_text(ours), db_text("^(event.*|lists|marsec_changes|log_ends|schema_migrations)$"));

    while (rows_next(&objects)) {
        const char *name = row_text(&objects);

        g_string_append_printf(script, "GRANT SELECT%s ON %s TO @;",
                               row_int(&objects) ? "" : ", INSERT, UPDATE, DELETE", name);
    }
    g_string_replace(script, "@", quoted, 0);
    db_script(db, script->str);
    return db_ok(db, why);
}
