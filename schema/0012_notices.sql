ALTER TABLE alerts ADD reader text, ADD cause text, ADD count bigint NOT NULL DEFAULT 1, ADD last timestamptz;
UPDATE alerts SET cause = message, last = raised;
ALTER TABLE alerts ALTER cause SET NOT NULL, ALTER last SET NOT NULL;

ALTER TABLE sources ADD requested boolean NOT NULL DEFAULT false; -- by a person, with no result yet

ALTER TABLE users DROP CONSTRAINT users_role_check, ADD CHECK (role IN ('guard', 'viewer', 'registrar', 'admin'));
ALTER TABLE tokens DROP CONSTRAINT tokens_role_check,
    ADD CHECK (role IN ('updater', 'notifier', 'desk', 'guard', 'viewer', 'registrar', 'admin'));

CREATE TABLE logins (
    cookie_hash bytea PRIMARY KEY,
    enrollment bigint NOT NULL,
    opened timestamptz NOT NULL,
    active timestamptz NOT NULL
);

CREATE TABLE receivers (
    id bigint PRIMARY KEY, -- the revision that added it
    name text NOT NULL,
    email text,
    shown_url text NOT NULL,
    settings bytea NOT NULL, -- sealed JSON
    sends_alerts boolean NOT NULL,
    changes_cursor bigint, -- the last position of the feed that it got; null if it is sent no changes
    testing boolean NOT NULL DEFAULT false,
    last_daily timestamptz NOT NULL,
    last_success timestamptz,
    last_error text,
    failures integer NOT NULL DEFAULT 0, -- in a row
    failing_since timestamptz,
    not_before timestamptz
);
CREATE UNIQUE INDEX ON receivers (lower(name));

-- Messages that wait for a receiver.
CREATE TABLE notices (
    receiver bigint NOT NULL REFERENCES receivers ON DELETE CASCADE,
    position bigint GENERATED ALWAYS AS IDENTITY,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    queued timestamptz NOT NULL,
    content text NOT NULL,
    PRIMARY KEY (receiver, position)
);

-- The standing alerts for which notices have been queued.
CREATE TABLE announcements (
    alert text PRIMARY KEY,
    origin text NOT NULL, -- the node that found it
    count bigint NOT NULL,
    announced timestamptz NOT NULL
);

-- Which of several notifiers delivers.
CREATE TABLE notifier_lease (
    one boolean PRIMARY KEY CHECK (one),
    holder text NOT NULL,
    renewed timestamptz NOT NULL
);
