-- The nodes that are running, so that each can compare its rules with the others'. Takes no revision.
CREATE TABLE nodes (
    name text PRIMARY KEY, -- its host and state_dir, which outlast a restart
    settings text NOT NULL, -- those that bear on an answer, one "name: value" on each line
    seen timestamptz NOT NULL -- by the database's clock
);
