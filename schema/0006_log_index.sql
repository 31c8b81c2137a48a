-- An index of the log by reader, kind, reason and card. It is made behind the log, a block of events at a time,
-- since an ordinary index would cost every answer. It can be emptied at any time, and is then made again.

-- A run of positions in one month. Times need not rise with positions.
CREATE TABLE event_blocks (
    first bigint PRIMARY KEY,
    last bigint NOT NULL,
    month date NOT NULL,
    earliest timestamptz NOT NULL,
    latest timestamptz NOT NULL
);

CREATE TABLE event_by_kind (
    block bigint NOT NULL, -- its first position
    reader text,
    kind text NOT NULL,
    reason text NOT NULL,
    offsets integer[] -- from that position; null where they are so many that the block is better read whole
);
CREATE INDEX ON event_by_kind (block);

-- Each card that an event names, once for each name that it had. What the event lacks is empty.
CREATE TABLE event_subjects (
    subject integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    id text COLLATE "C" NOT NULL,
    cin text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    words text NOT NULL,
    UNIQUE (id, cin, name)
);

CREATE TABLE event_by_subject (
    block bigint NOT NULL,
    subject integer NOT NULL,
    offsets integer[] NOT NULL,
    PRIMARY KEY (block, subject)
);

-- Without letter case and accents, and with one kind of apostrophe.
CREATE FUNCTION event_fold(given text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT lower(CASE WHEN octet_length(given) = length(given) THEN given
                 ELSE regexp_replace(regexp_replace(normalize(given, NFKD), '[\u0300-\u036f]', '', 'g'),
                                     '[\u2018\u2019]', '''', 'g') END COLLATE "default")
$$;

-- What a search looks in.
CREATE FUNCTION event_words(id text, cin text, name text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT coalesce(lower(id) || ' ' || replace(lower(id), '-', ''), '') COLLATE "default" || ' ' || coalesce(cin, '')
           || ' ' || coalesce(public.event_fold(name), '')
$$;

DO $$
DECLARE
    name text;
BEGIN
    FOR name IN SELECT indexname FROM pg_indexes WHERE schemaname = 'public' AND indexname ~ '^events_.*_by_card$' LOOP
        EXECUTE format('DROP INDEX public.%I', name);
    END LOOP;
END $$;
DROP FUNCTION index_event_months;

-- Forgets the months that were dropped, then adds each block that is full or ends a month. Gives how many it added.
CREATE FUNCTION index_event_months(most_blocks integer DEFAULT NULL) RETURNS integer
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET plan_cache_mode = force_custom_plan SET work_mem = '32MB' SET max_parallel_workers_per_gather = 0 AS $$
DECLARE
    block_size CONSTANT integer := 100000;
    many CONSTANT integer := 500;
    added integer := 0;
    run public.event_blocks;
BEGIN
    IF NOT pg_try_advisory_xact_lock('public.event_blocks'::regclass::oid::bigint) THEN
        RETURN 0; -- another node is at it
    END IF;

    DELETE FROM public.event_blocks WHERE to_regclass('public.events_' || to_char(month, 'YYYY_MM')) IS NULL;
    IF FOUND THEN
        DELETE FROM public.event_by_kind WHERE block NOT IN (SELECT first FROM public.event_blocks);
        DELETE FROM public.event_by_subject WHERE block NOT IN (SELECT first FROM public.event_blocks);
        DELETE FROM public.event_subjects AS known
        WHERE NOT EXISTS (SELECT FROM public.event_by_subject WHERE subject = known.subject);
    END IF;

    SELECT coalesce(max(last), 0) INTO run.last FROM public.event_blocks;
    WHILE most_blocks IS NULL OR added < most_blocks LOOP
        SELECT position, month INTO run.first, run.month FROM public.events
        WHERE position > run.last ORDER BY position LIMIT 1;
        EXIT WHEN NOT FOUND;
        SELECT max(position) INTO run.last FROM public.events
        WHERE month = run.month AND position < run.first + block_size;
        -- Events commit in the order of their positions, so a block that one follows is complete.
        EXIT WHEN run.last >= (SELECT max(position) FROM public.events);

        WITH its_events AS MATERIALIZED (
            SELECT (position - run.first)::integer AS place, time, reader, kind, reason, coalesce(id, '') AS id,
                   coalesce(cin, '') COLLATE "C" AS cin, coalesce(name, '') COLLATE "C" AS name
            FROM public.events WHERE month = run.month AND position BETWEEN run.first AND run.last
        ), by_kind AS (
            INSERT INTO public.event_by_kind
            SELECT run.first, reader, kind, reason, CASE WHEN count(*) <= many THEN array_agg(place) END
            FROM its_events GROUP BY reader, kind, reason
        ), named AS (
            SELECT id, cin, name, array_agg(place) AS offsets,
                   (SELECT subject FROM public.event_subjects AS known
                    WHERE (known.id, known.cin, known.name) = (its_events.id, its_events.cin, its_events.name))
            FROM its_events WHERE (id, cin, name) <> ('', '', '') GROUP BY id, cin, name
        ), new AS (
            INSERT INTO public.event_subjects (id, cin, name, words)
            SELECT id, cin, name, public.event_words(nullif(id, ''), cin, name) FROM named WHERE subject IS NULL
            RETURNING subject, id, cin, name
        ), by_subject AS (
            INSERT INTO public.event_by_subject
            SELECT run.first, max(subject), max(offsets)
            FROM (SELECT id, cin, name, subject, offsets FROM named
                  UNION ALL SELECT id, cin, name, subject, NULL FROM new) AS both_halves
            GROUP BY id, cin, name ORDER BY 2
        )
        INSERT INTO public.event_blocks SELECT run.first, run.last, run.month, min(time), max(time) FROM its_events;
        added := added + 1;
    END LOOP;
    RETURN added;
END $$;
REVOKE ALL ON FUNCTION index_event_months FROM PUBLIC;

-- So that a backup carries the marking too.
COMMENT ON TABLE events IS 'SENSITIVE SECURITY INFORMATION';
