ALTER TABLE cards
    ADD earlier_issues bytea, -- of this id; each a FASC-N, a CIN in 4 bytes, and 1 if it was lost
    ADD said smallint NOT NULL DEFAULT 0; -- by a roster's status: 1 lost, 2 replaced, 4 the worker is stopped
