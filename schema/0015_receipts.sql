-- Of the CHUID and the two certificates, as pki/ defines them. A card without is verified in full each time.
ALTER TABLE cards ADD receipts bytea;
