-- The versions of the master key after the first, which site.key_check stands for.
CREATE TABLE master_keys (
    version smallint PRIMARY KEY CHECK (version BETWEEN 2 AND 255),
    key_check bytea NOT NULL,
    added timestamptz NOT NULL,
    in_use boolean NOT NULL DEFAULT false, -- every running node had it, so secrets are sealed under it
    resealed boolean NOT NULL DEFAULT false -- and so are all from before
);

ALTER TABLE nodes ADD key_checks bytea NOT NULL DEFAULT ''; -- of each version that it has, in order
ALTER TABLE log_ends ADD key_version smallint NOT NULL DEFAULT 1; -- of the seal
