-- Whether this role can make a backup: "ok", "rights", or "foreign" for a database that holds no site.
SELECT CASE
    WHEN to_regclass('public.site') IS NULL OR to_regclass('public.schema_migrations') IS NULL THEN 'foreign'
    WHEN bool_and(has_table_privilege(oid, 'SELECT')) THEN 'ok'
    ELSE 'rights'
END
FROM pg_class
WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'S')
  AND regexp_replace(relname, '_[a-z]+_seq$', '') ~ '{ours}';
