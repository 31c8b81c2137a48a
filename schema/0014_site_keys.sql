-- The secret keys of SCEPACS's medium and high profiles.
CREATE TABLE site_keys (
    -- The revision that added it, to which the sealed secret is bound.
    id bigint PRIMARY KEY,
    name text NOT NULL,
    profile text NOT NULL CHECK (profile IN ('medium', 'high')),
    -- Its id in a card's key map. Null for the medium profile.
    key_id bytea,
    secret bytea NOT NULL, -- sealed
    added timestamptz NOT NULL
);
CREATE UNIQUE INDEX ON site_keys (lower(name));

-- What modes 1, 3 and 5 need there besides.
ALTER TABLE zones ADD profile text NOT NULL DEFAULT 'low' CHECK (profile IN ('low', 'medium', 'high'));

-- In hex, as registered: the chip's id, and the values of the CHUID's tags 30 to 39. Null if no CUID was read.
ALTER TABLE cards ADD cuid text, ADD chuid_values text;
