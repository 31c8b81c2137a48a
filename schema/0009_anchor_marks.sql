-- The kinds of card that an anchor vouches for, as bits of enum card_kind. 0 leaves it to the default.
ALTER TABLE certificates ADD mark smallint NOT NULL DEFAULT 0;
