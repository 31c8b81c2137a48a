-- Whether this role can restore: "ok", "rights", or "foreign" for a database that holds something else.
SELECT CASE
    WHEN count(*) = 0 THEN CASE WHEN has_schema_privilege('public', 'CREATE') THEN 'ok' ELSE 'rights' END
    WHEN to_regclass('public.site') IS NULL OR to_regclass('public.schema_migrations') IS NULL THEN 'foreign'
    WHEN bool_and(pg_has_role(relowner, 'MEMBER')) THEN 'ok'
    ELSE 'rights'
END
FROM pg_class WHERE relnamespace = 'public'::regnamespace;
