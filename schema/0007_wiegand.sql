-- The frame that a reader's panel takes, by its length in bits, or 0.
ALTER TABLE readers
    ADD wiegand smallint NOT NULL DEFAULT 0 CHECK (wiegand IN (0, 48, 75, 200)),
    ADD parity text NOT NULL DEFAULT 'even-odd' CHECK (parity IN ('even-odd', 'odd-even', 'none'));
