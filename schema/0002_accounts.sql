-- People who use the console. Each has either a setup code or a password.
CREATE TABLE users (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'registrar', 'admin')),
    -- Random, and new with each reset or password. Logins and the sealed secret are bound to it.
    enrollment bigint NOT NULL UNIQUE,
    setup_hash bytea,
    setup_ends timestamptz,
    password_hash text,
    totp_secret bytea, -- sealed
    totp_step bigint NOT NULL DEFAULT 0, -- of the last code that was accepted
    failures integer NOT NULL DEFAULT 0, -- in a row
    locked_until timestamptz,
    last_login timestamptz,
    created timestamptz NOT NULL,
    CHECK ((setup_hash IS NULL) <> (password_hash IS NULL))
);
CREATE UNIQUE INDEX ON users (lower(name));

-- For scripts.
CREATE TABLE tokens (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'registrar', 'admin')),
    hash bytea NOT NULL UNIQUE,
    created timestamptz NOT NULL
);
CREATE UNIQUE INDEX ON tokens (lower(name));
