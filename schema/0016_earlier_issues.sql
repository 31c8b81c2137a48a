ALTER TABLE cards
    ADD earlier_issues bytea, -- of this id; each a FASC-N, a CIN in 4 bytes, and 1 if it was lost
    ADD said_lost boolean NOT NULL DEFAULT false; -- by a roster's status
