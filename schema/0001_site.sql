-- Released migrations are never edited: a change of schema is a new file.

-- One row. Every change locks it and takes the next revision.
CREATE TABLE site (
    one boolean PRIMARY KEY DEFAULT true CHECK (one),
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    key_check bytea, -- tells the site's master key from any other
    revision bigint NOT NULL DEFAULT 0
);
INSERT INTO site DEFAULT VALUES;

-- What each recent revision touched. A node that does not find its own stamp here has another history,
-- as after a failover to a standby that was behind, and loads everything again.
CREATE TABLE revisions (
    revision bigint PRIMARY KEY,
    stamp uuid NOT NULL DEFAULT gen_random_uuid(),
    parts integer NOT NULL -- bits of enum site_part
);
INSERT INTO revisions (revision, parts) VALUES (0, 0);

CREATE TABLE marsec_changes (
    revision bigint PRIMARY KEY,
    level smallint NOT NULL CHECK (level BETWEEN 1 AND 3),
    rise boolean NOT NULL,
    changed timestamptz NOT NULL,
    actor text NOT NULL
);

-- In a set of modes, bit N stands for mode N.
CREATE TABLE zones (
    name text PRIMARY KEY,
    admits text NOT NULL CHECK (admits IN ('granted', 'registered', 'any')),
    modes_1 smallint NOT NULL,
    modes_2 smallint NOT NULL,
    modes_3 smallint NOT NULL
);
INSERT INTO zones VALUES ('default', 'registered', B'1111110'::int, B'1010100'::int, B'1010000'::int);

CREATE TABLE readers (
    name text PRIMARY KEY,
    zone text NOT NULL REFERENCES zones,
    modes smallint NOT NULL,
    verifies smallint NOT NULL, -- bits of enum claim
    enabled boolean NOT NULL,
    token_hash bytea NOT NULL,
    certificate_hash bytea UNIQUE,
    address cidr UNIQUE,
    added timestamptz NOT NULL
);

-- Follows the log and takes no revision.
CREATE TABLE readers_heard (
    name text PRIMARY KEY,
    heard timestamptz NOT NULL
);

CREATE TABLE workers (
    id bigint PRIMARY KEY,
    name text,
    employer text,
    suspended boolean NOT NULL DEFAULT false
);

CREATE TABLE cards (
    id bigint PRIMARY KEY, -- agency, system and credential number
    worker bigint NOT NULL REFERENCES workers,
    revision bigint NOT NULL, -- of the last change to the card, its worker or their grants
    fascn bytea NOT NULL CHECK (length(fascn) = 25),
    expires date NOT NULL,
    cin integer UNIQUE DEFERRABLE INITIALLY DEFERRED,
    tpk bytea, -- sealed
    uuid bytea,
    -- The card is verified once it has signer_stubs. pki/ defines a stub's layout.
    signer_stubs bytea,
    card_auth_stub bytea,
    card_key_hash bytea,
    -- Set where card_objects holds the reference: the end of its validity.
    fingerprints_end timestamptz,
    picture_end timestamptz,
    lost boolean NOT NULL DEFAULT false,
    retired boolean NOT NULL DEFAULT false,
    exception text CHECK (exception IN ('lost', 'damaged', 'stolen', 'expired')),
    exception_start timestamptz,
    exception_end timestamptz,
    exception_actor text
);
CREATE INDEX ON cards (revision);
CREATE INDEX ON cards (worker);

CREATE TABLE removed_cards (
    id bigint PRIMARY KEY,
    revision bigint NOT NULL
);

CREATE TABLE card_objects (
    card bigint NOT NULL REFERENCES cards ON DELETE CASCADE,
    kind text NOT NULL,
    sealed bytea NOT NULL,
    PRIMARY KEY (card, kind)
);
ALTER TABLE card_objects ALTER sealed SET STORAGE EXTERNAL;

CREATE TABLE grants (
    worker bigint NOT NULL REFERENCES workers ON DELETE CASCADE,
    zone text NOT NULL REFERENCES zones,
    first_day date,
    last_day date,
    schedule text,
    PRIMARY KEY (worker, zone)
);

-- Runs of failed biometric matches. The card need not be registered.
CREATE TABLE strikes (
    card bigint PRIMARY KEY,
    failures integer NOT NULL,
    locked_until timestamptz
);

-- Anchors and intermediates come from an administrator. Signers were seen on verified cards.
CREATE TABLE certificates (
    fingerprint bytea PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('anchor', 'intermediate', 'signer')),
    der bytea NOT NULL
);

-- Every import, for ever. The last row of a series is the list in force.
CREATE TABLE lists (
    revision bigint PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('ccl', 'vccl', 'crl')),
    series text NOT NULL, -- the kind, or for a CRL a hash of its issuer's key and its scope
    name text NOT NULL,
    digest bytea NOT NULL,
    entries bigint NOT NULL,
    added bigint NOT NULL,
    removed bigint NOT NULL,
    imported timestamptz NOT NULL,
    published timestamptz NOT NULL, -- age counts from here
    first_seen timestamptz NOT NULL, -- of these bytes
    renewed boolean NOT NULL, -- `published` is the word of a source that had nothing newer
    obtained bigint NOT NULL, -- a revision, to tell without a clock whether a MARSEC rise came later
    source text,
    actor text NOT NULL,
    next_update timestamptz -- of a CRL
);
CREATE INDEX ON lists (series, revision);
CREATE INDEX ON lists (digest);

-- The files of the last few imports of each series.
CREATE TABLE list_files (
    digest bytea PRIMARY KEY,
    issuer bytea -- the certificate that a CRL was verified against
);

-- A file is stored in pieces, as one large value is copied whole several times on its way in.
CREATE TABLE list_pieces (
    digest bytea NOT NULL REFERENCES list_files ON DELETE CASCADE,
    start bigint NOT NULL,
    bytes bytea NOT NULL,
    PRIMARY KEY (digest, start)
);
ALTER TABLE list_pieces ALTER bytes SET STORAGE EXTERNAL;

CREATE TABLE sources (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL CHECK (kind IN ('ccl', 'vccl', 'crl')),
    url text NOT NULL,
    md5_url text,
    digest bytea, -- of what it gave last
    etag text,
    last_modified text,
    last_success timestamptz,
    success_revision bigint,
    last_attempt timestamptz,
    last_error text,
    failures integer NOT NULL DEFAULT 0,
    not_before timestamptz, -- a back-off, or the hold of a run that is fetching it
    UNIQUE (kind, url)
);

-- Alerts about something that happened. Those about a state are worked out when asked for.
CREATE TABLE alerts (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL,
    message text NOT NULL,
    raised timestamptz NOT NULL
);

-- The ids that readers gave their own reports, so that each is logged once.
CREATE TABLE reports (
    reader text NOT NULL,
    id text NOT NULL,
    received timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (reader, id)
);

-- How far each node's journal has been copied. A daemon is a new node each time it starts.
CREATE TABLE journals (
    node text PRIMARY KEY,
    shipped bigint NOT NULL
);

CREATE TABLE events (
    position bigint NOT NULL,
    month date NOT NULL, -- of storing, and never before the previous event's, so a month is one run of positions
    time timestamptz NOT NULL,
    node text NOT NULL,
    sequence bigint, -- in the node's journal; null for an event that was stored with its change
    kind text NOT NULL,
    reason text NOT NULL,
    reader text,
    zone text,
    mode smallint,
    id text COLLATE "C",
    fascn text,
    cin text,
    name text,
    marsec smallint,
    list text,
    actor text,
    message text,
    detail text, -- JSON, kept as the text that was hashed
    match text,
    link bytea NOT NULL -- keyed hash of this row and the previous link
) PARTITION BY RANGE (month);
CREATE INDEX ON events (position);
CREATE INDEX ON events USING brin (time) WITH (autosummarize = on);

-- Both ends of the chain under a keyed hash, so that a cut shows.
CREATE TABLE log_ends (
    one boolean PRIMARY KEY DEFAULT true CHECK (one),
    dropped_position bigint NOT NULL,
    dropped_link bytea NOT NULL,
    last_position bigint NOT NULL,
    last_link bytea NOT NULL,
    month date NOT NULL,
    seal bytea NOT NULL,
    -- By the database's clock, and not sealed: they only ever put retention off.
    written timestamptz NOT NULL DEFAULT now(),
    leaped timestamptz -- the last write that came long after the one before, as when the clock jumps ahead
);

CREATE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = 'events are append-only';
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_rewrite();

-- The everyday role owns no table, so it makes, indexes and drops months only through these.
CREATE FUNCTION add_event_month(month date) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name text := 'public.events_' || to_char(month, 'YYYY_MM');
BEGIN
    IF to_regclass(name) IS NOT NULL THEN
        RETURN;
    END IF;
    EXECUTE format('CREATE TABLE %s (LIKE public.events)', name);
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %s '
                   'FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite()', name);
    -- Attaching, unlike PARTITION OF, does not wait for a running export or backup.
    EXECUTE format('ALTER TABLE public.events ATTACH PARTITION %s FOR VALUES FROM (%L) TO (%L)', name,
                   date_trunc('month', month)::date, (date_trunc('month', month) + interval '1 month')::date);
END $$;

-- A month gets its index by card once it is over. Keeping that index up costs a third of storing an event.
CREATE FUNCTION index_event_months() RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name text;
BEGIN
    FOR name IN
        SELECT relname FROM pg_class JOIN pg_inherits ON inhrelid = pg_class.oid, public.log_ends
        WHERE inhparent = 'public.events'::regclass AND relname < 'events_' || to_char(month, 'YYYY_MM')
    LOOP
        IF to_regclass(format('public.%I', name || '_by_card')) IS NULL THEN
            EXECUTE format('CREATE INDEX %I ON public.%I (id)', name || '_by_card', name);
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION drop_event_month(month date) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF date_trunc('month', month) + interval '25 months' > now() THEN
        RAISE insufficient_privilege USING MESSAGE = 'events are kept for at least 2 years';
    END IF;
    EXECUTE format('DROP TABLE public.%I', 'events_' || to_char(month, 'YYYY_MM'));
END $$;

REVOKE ALL ON FUNCTION add_event_month, index_event_months, drop_event_month FROM PUBLIC;
