-- Other people's tables that this role may not read, at which pg_dump would stop.
SELECT format('%I.%I', nspname, relname)
FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
WHERE relkind IN ('r', 'p', 'S') AND nspname !~ '^(pg_|information_schema$)'
  AND NOT (has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(pg_class.oid, 'SELECT'))
ORDER BY 1;
