
-- Runs once pg_restore has read the backup to its end.
DO $$
DECLARE
    kept record;
BEGIN
    FOR kept IN SELECT oid::regprocedure AS name FROM pg_proc
                WHERE pronamespace = 'public'::regnamespace AND proname ~ '{ours}' LOOP
        EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', kept.name);
    END LOOP;
    FOR kept IN SELECT * FROM json_to_recordset(current_setting('twicd.grants')::json)
                AS (kind text, name text, privilege text, grantee text) LOOP
        IF (CASE kept.kind WHEN 'TABLE' THEN to_regclass(kept.name)::oid ELSE to_regprocedure(kept.name)::oid END)
           IS NOT NULL THEN
            EXECUTE format('GRANT %s ON %s %s TO %I', kept.privilege, kept.kind, kept.name, kept.grantee);
        END IF;
    END LOOP;
END $$;
COMMIT;
