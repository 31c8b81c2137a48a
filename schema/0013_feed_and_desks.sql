ALTER TABLE cards ADD told text; -- the reason in its last entry of the feed; null for ok

-- Each change of a card's standing, for another system to follow.
CREATE TABLE feed (
    position bigint PRIMARY KEY, -- with no gaps, as entries are made under the site's lock
    stamp integer NOT NULL, -- random: tells this entry from one of the same position in another history
    time timestamptz NOT NULL,
    id text NOT NULL,
    fascn text,
    name text,
    badge text,
    reason text NOT NULL
);

-- The enrollment desks that are running. Nothing here needs to outlast a crash.
CREATE UNLOGGED TABLE desks (
    name text PRIMARY KEY,
    seen timestamptz NOT NULL,
    trouble text,
    offer_id bigint,
    offered timestamptz,
    offer bytea -- sealed JSON
);
