-- Runs before the backup's own statements. Nothing lasts unless restore_end.sql follows them.
SET statement_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_min_messages = error;
SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'transaction_timeout';
BEGIN ISOLATION LEVEL READ COMMITTED;

-- What is restored belongs to whoever owned the tables, or else the database.
SELECT set_config('role', pg_get_userbyid(owner), true)
FROM (SELECT coalesce((SELECT relowner FROM pg_class WHERE oid = to_regclass('public.site')), datdba) AS owner
      FROM pg_database WHERE datname = current_database()) AS this
WHERE pg_has_role(owner, 'MEMBER');

-- The roles of the backup's server may not exist here, so this database's grants are kept, by name.
SELECT set_config('twicd.grants', coalesce(json_agg(kept)::text, '[]'), true)
FROM (SELECT kind, name, privilege_type AS privilege, pg_get_userbyid(grantee) AS grantee
      FROM (SELECT 'TABLE' AS kind, format('public.%I', relname) AS name, relowner AS owner, relacl AS acl
            FROM pg_class WHERE relnamespace = 'public'::regnamespace
                            AND regexp_replace(relname, '_[a-z]+_seq$', '') ~ '{ours}'
            UNION ALL
            SELECT 'FUNCTION', format('public.%I(%s)', proname, oidvectortypes(proargtypes)), proowner, proacl
            FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND proname ~ '{ours}') AS objects,
           aclexplode(acl)
      WHERE grantee NOT IN (0, owner)) AS kept;

DO $$
DECLARE
    tables text := (SELECT string_agg(format('public.%I', relname), ', ') FROM pg_class
                    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND relname ~ '{ours}');
    functions text := (SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_proc
                       WHERE pronamespace = 'public'::regnamespace AND proname ~ '{ours}');
    dependents text;
BEGIN
    IF tables IS NULL THEN
        RETURN;
    END IF;
    -- All locks or none, since waiting for them one by one could deadlock with a running daemon.
    FOR try IN 1..600 LOOP
        BEGIN
            EXECUTE format('LOCK %s NOWAIT', tables);
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            IF try = 600 THEN
                RAISE 'the database stayed in use for 30 seconds';
            END IF;
            PERFORM pg_sleep(0.05);
        END;
    END LOOP;
    IF EXISTS (TABLE public.cards) OR EXISTS (TABLE public.readers) OR EXISTS (TABLE public.certificates)
       OR EXISTS (TABLE public.lists) THEN
        RAISE 'this site already has cards, readers, trust or lists; restore onto an empty database';
    END IF;
    EXECUTE format('DROP TABLE %s', tables);
    IF functions IS NOT NULL THEN
        EXECUTE format('DROP ROUTINE %s', functions);
    END IF;
EXCEPTION WHEN dependent_objects_still_exist THEN
    GET STACKED DIAGNOSTICS dependents = PG_EXCEPTION_DETAIL;
    RAISE '%, which a restore replaces; drop that first, and make it again afterward', split_part(dependents, chr(10), 1);
END $$;
