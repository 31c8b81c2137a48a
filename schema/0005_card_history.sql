-- A card carries its worker's record, and says who made each part of it: a roster, or an officer.

ALTER TABLE cards
    ADD name text,
    ADD employer text,
    ADD suspended boolean NOT NULL DEFAULT false,
    ADD withheld text, -- zones that an officer took away, joined by commas
    ADD removed boolean NOT NULL DEFAULT false, -- the row holds only what still counts against the card
    ADD settled smallint NOT NULL DEFAULT 0, -- bits of enum card_field
    ADD inherited smallint NOT NULL DEFAULT 0, -- likewise
    ADD successor bigint,
    ADD exception_withdrawn boolean;

-- Until now only the log knew what an officer had done.
CREATE TEMPORARY TABLE deeds ON COMMIT DROP AS
SELECT cards.id AS card, worker, position, zone, message
FROM events JOIN cards ON events.id = to_char(cards.id, 'FM0000"-"0000"-"000000')
WHERE kind IN ('admin', 'learned') AND reason = 'ok';

CREATE TEMPORARY TABLE last_grant_deeds ON COMMIT DROP AS
SELECT DISTINCT ON (worker, zone) worker, zone, starts_with(message, 'Granted ') AS granted
FROM deeds WHERE message ~ '^(Granted|Removed the grant of) ' ORDER BY worker, zone, position DESC;

ANALYZE deeds, last_grant_deeds;

UPDATE cards SET name = workers.name, employer = workers.employer, suspended = workers.suspended,
    settled = CASE WHEN uuid IS NOT NULL AND card_key_hash IS NOT NULL AND workers.name IS NOT NULL THEN 1 ELSE 0 END
        | CASE WHEN tpk IS NOT NULL AND card_key_hash IS NOT NULL THEN 8 ELSE 0 END
        | CASE WHEN workers.suspended THEN 16 ELSE 0 END
FROM workers WHERE workers.id = cards.worker;

UPDATE cards SET settled = settled | edits.fields
FROM (SELECT worker, bit_or(CASE WHEN message LIKE 'Changed card % The name was %' THEN 1 ELSE 0 END
          | CASE WHEN message LIKE 'Changed card % The employer was %' THEN 2 ELSE 0 END) AS fields
      FROM deeds GROUP BY worker) AS edits
WHERE edits.worker = cards.worker AND edits.fields <> 0;

UPDATE cards SET settled = settled | 8
WHERE tpk IS NOT NULL AND id IN (SELECT card FROM deeds WHERE message ~ 'Its privacy key is stored|^Kept the card''s privacy key');

UPDATE cards SET successor = newest.id
FROM cards AS newest WHERE cards.retired AND newest.worker = cards.worker AND NOT newest.retired;

UPDATE cards SET withheld = taken.zones
FROM (SELECT worker, string_agg(zone, ',') AS zones FROM last_grant_deeds WHERE NOT granted GROUP BY worker) AS taken
WHERE taken.worker = cards.worker;

ALTER TABLE grants RENAME TO worker_grants;
ALTER INDEX grants_pkey RENAME TO worker_grants_pkey;

CREATE TABLE grants (
    card bigint NOT NULL REFERENCES cards ON DELETE CASCADE,
    zone text NOT NULL REFERENCES zones,
    first_day date,
    last_day date,
    schedule text,
    from_roster boolean NOT NULL,
    inherited boolean NOT NULL,
    PRIMARY KEY (card, zone)
);

-- Where the start of the log is gone, any grant may be an officer's.
INSERT INTO grants
SELECT cards.id, zone, first_day, last_day, schedule,
    num_nonnulls(first_day, last_day, schedule) = 0 AND NOT coalesce(granted, false)
        AND NOT EXISTS (SELECT FROM log_ends WHERE dropped_position > 0),
    cards.id IN (SELECT successor FROM cards WHERE successor IS NOT NULL)
FROM cards JOIN worker_grants USING (worker) LEFT JOIN last_grant_deeds USING (worker, zone);

SET CONSTRAINTS ALL IMMEDIATE;
DROP TABLE worker_grants;
ALTER TABLE cards DROP worker;
DROP TABLE workers;
