-- Whether this role can restore: "ok", "rights", or "foreign" for a database that holds another program's tables.
WITH tables AS (
    SELECT relname, relowner FROM pg_class
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p')
      AND oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e'))
SELECT CASE
    WHEN count(*) = 0 THEN CASE WHEN has_schema_privilege('public', 'CREATE') THEN 'ok' ELSE 'rights' END
    WHEN to_regclass('public.site') IS NULL OR to_regclass('public.schema_migrations') IS NULL THEN 'foreign'
    WHEN bool_and(pg_has_role(relowner, 'MEMBER')) FILTER (WHERE relname ~ '{ours}') THEN 'ok'
    ELSE 'rights'
END
FROM tables;
