/* Yes or no at the gate (Part 3, 4.4): a function of the site, the evidence and the time. */
#pragma once

#include "rules/profile.h"
#include "rules/standing.h"

enum match {
    MATCH_NOT_TRIED,
    MATCH_FAILED,
    MATCH_PASSED,
};

struct evidence {
    int mode;

    /* Numbers that the reader read or someone typed. They prove nothing. */
    struct identifier identifiers[2];
    size_t identifier_count;
    card_cin cin;
    civil_date scan_expires; /* where the CIN came in a PDF417 scan, else 0 */

    /* What card_verify made of the objects that came with them. */
    bool objects_sent;
    struct card_report report;
    /* A no if a challenge was named that is not this reader's, for this certificate, in time and unused. */
    struct verdict challenge;
    struct profile_evidence profile;

    /* The reader's own word. */
    enum match fingerprint, picture;
    claim_set claims;
};

struct decision {
    struct judgment judgment;
    struct subject subject;
    bool vouches_for_id; /* false for a number that was only sent beside a CIN */
    civil_date expires;  /* 0 if unknown */
    enum match match;    /* what counts toward a lockout */
};

void decide(const struct situation *at, const struct reader *reader, const struct evidence *evidence,
            struct decision *out);
