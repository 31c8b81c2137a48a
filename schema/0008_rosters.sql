-- Cards that a roster gave by id alone, badges, and grants for all the workers of an employer.

ALTER TABLE cards
    ADD by_id boolean NOT NULL DEFAULT false, -- zeros stand for the part of fascn that is not known yet
    ADD namesake boolean NOT NULL DEFAULT false, -- of a suspended worker, when it came by its id
    ADD badge text,
    ALTER expires DROP NOT NULL;

CREATE TABLE employer_grants (
    employer text NOT NULL,
    zone text NOT NULL REFERENCES zones,
    first_day date,
    last_day date,
    schedule text,
    PRIMARY KEY (employer, zone)
);
