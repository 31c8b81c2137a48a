/* A card's standing with no card present: what the lists, the calendar and the administrators say of it. */
#pragma once

#include "rules/list_age.h"
#include "site/site.h"

/* Everything that an answer depends on, besides what the reader sent. */
struct situation {
    const struct site *site;
    struct tally *tally;
    time_t now;
};

/* Which card a question is about, as far as is known. */
struct subject {
    bool has_id; /* false for the CIN of a card that is not registered */
    struct identifier identifier;
    card_cin cin;
    const struct card *card; /* its registration, or NULL */
};

struct subject subject_of_identifier(const struct site *site, const struct identifier *identifier);
struct subject subject_of_cin(const struct site *site, card_cin cin);
struct subject subject_of_card(const struct card *card);

/* An answer, and the lists that it was judged by. Zeroed, it is a no. */
struct judgment {
    struct verdict verdict;
    bool used[LIST_CRL];
    bool stale; /* a yes only because of `when_stale: warn`; the message says what was old */
};

/* What an exception (33 CFR 101.550) sets aside, as bits. */
enum waiver {
    WAIVE_NOTHING = 0,
    WAIVE_EXPIRY = 1 << 0,
    WAIVE_CANCELLATION = 1 << 1, /* and the revocation of the card's own certificate that comes with it */
    WAIVE_LOSS = 1 << 2,
    WAIVE_ROSTER_DATE = 1 << 3, /* no exception: the card's signed date is at hand */
    WAIVE_LOCKOUT = 1 << 4,     /* nor this: it is for the feed, which has no tally */
};

unsigned exception_waivers(const struct exception *exception);

/* The steps of an answer. Each adds to the verdict, which keeps the reason that takes precedence. */
void note_standing(const struct situation *at, const struct subject *subject, unsigned waivers,
                   struct verdict *sum);
void note_cancellation(const struct site *site, const struct subject *subject, struct verdict *sum);
void note_last_day(const struct situation *at, civil_date last_day, struct verdict *sum);
void note_registration(const struct subject *subject, bool must_be_verified, struct verdict *sum);
/* Comes last: the age of the lists in `used` can only turn a yes into a no. */
void judgment_close(const struct situation *at, struct judgment *judgment);

/* KeyLookup: registered or imported, in good standing, and with a key. */
void judge_key_lookup(const struct situation *at, const struct subject *subject, struct judgment *out);
/* twic.status: registered, verified and in good standing. */
void judge_status(const struct situation *at, const struct subject *subject, struct judgment *out);
/* twic.references: as twic.status, or under an exception. */
void judge_references(const struct situation *at, const struct subject *subject, struct judgment *out);
/* twic.checkCin: on no list. */
void judge_cin(const struct situation *at, const struct subject *subject, struct judgment *out);

/* Whether the CCL or the VCCL has the card. `since` gets the date of the cancellation, or 0. */
bool subject_is_canceled(const struct site *site, const struct subject *subject, civil_date *since);
bool cin_is_canceled(const struct site *site, card_cin cin);
/* What has become of the certificates that a registration remembers. */
void note_certificates(const struct situation *at, const struct card *card, unsigned waivers,
                       struct verdict *sum);

bool reader_check_enabled(const struct site *site, const struct reader *reader, struct verdict *why);
