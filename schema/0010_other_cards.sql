ALTER TABLE cards
    -- A PIV-I card's name. Its id is derived from this.
    ADD naming_uuid bytea,
    -- Of a NEXGEN card's second key.
    ADD piv_auth_stub bytea,
    ADD piv_key_hash bytea,
    -- Its signed fingerprint record holds no usable finger. Null while the card is unverified.
    ADD no_usable_finger boolean;

-- Whether such a card may use a picture in place of a fingerprint.
ALTER TABLE zones ADD picture_without_fingerprints boolean NOT NULL DEFAULT false;
