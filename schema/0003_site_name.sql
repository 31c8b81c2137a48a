-- The facility's name, for reports and messages.
ALTER TABLE site ADD name text;

-- When the Coast Guard's notice of a change came. It stands apart, as an officer may add or correct it later.
CREATE TABLE marsec_notices (
    revision bigint PRIMARY KEY REFERENCES marsec_changes,
    notified timestamptz NOT NULL
);
