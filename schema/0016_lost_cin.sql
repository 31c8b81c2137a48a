ALTER TABLE cards ADD lost_cin integer; -- of lost_issue
