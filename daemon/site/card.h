/* A card that the site knows, with its worker's name and rights. Shared: see shared.h.
 *
 * A snapshot's cards never change. A rule changes a copy, and cards_save stores that whole. So a new member
 * needs only a row in store/tables/card_columns.c and a migration, and a place in `texts` (card.c) if it is
 * text. */
#pragma once

#include "base/text.h"
#include "card/identifier.h"
#include "pki/trust/trust.h"
#include "site/schedule.h"

struct grant {
    char *zone;
    civil_date first_day, last_day; /* both included; 0 leaves that end open */
    struct schedule *schedule;      /* NULL: at any hour */
    bool from_roster;               /* and so a roster may take it back */
    bool inherited;                 /* from the card that this one replaced */
};

enum exception_reason {
    EXCEPTION_NONE,
    EXCEPTION_LOST,
    EXCEPTION_DAMAGED,
    EXCEPTION_STOLEN,
    EXCEPTION_EXPIRED,
};

/* A card's latest exception. It is kept after its end, as it counts against the next. */
struct exception {
    enum exception_reason reason;
    bool withdrawn; /* by a command, which no clock can undo */
    time_t start;   /* of the first in a run of them */
    time_t end;
    char *actor;
};

/* What is known of a card since its signed CHUID was verified. */
#define PROOF_MAX_SIGNERS 4
struct proof {
    bool has_uuid, has_card_auth;
    bool has_card_key;     /* pinned by a registration; a gate only remembers the certificate */
    bool has_piv_key;      /* a NEXGEN card's second, likewise pinned */
    bool no_usable_finger; /* by its signed record (Part 3, Appendix F) */
    uint8_t uuid[UUID_BYTES];
    uint8_t card_key_digest[SHA256_BYTES], piv_key_digest[SHA256_BYTES];
    struct certificate_summary card_auth, piv_auth;
    struct {
        struct receipt chuid, card_auth, piv_auth; /* each beside its summary; the CHUID's is signers[0] */
    } receipts;
    time_t fingerprints_end, picture_end; /* 0 where no reference is stored */
    size_t signer_count;
    struct certificate_summary signers[]; /* of the CHUID, and of the references if others signed them */
};

/* An issue of a card's id that another has taken the place of. Stored as it is, so the layout is fixed. */
struct earlier_issue {
    struct fascn fascn;
    uint8_t cin[4]; /* big-endian */
    uint8_t lost;
};

G_STATIC_ASSERT(sizeof(struct earlier_issue) == FASCN_BYTES + 5);

/* Stored as bits, so the values are fixed. */
enum card_field {
    FIELD_NAME = 1 << 0,
    FIELD_EMPLOYER = 1 << 1,
    FIELD_CIN = 1 << 2,
    FIELD_TPK = 1 << 3,
    FIELD_SUSPENDED = 1 << 4,
    FIELD_BADGE = 1 << 5,
};

/* What a roster's statuses have said of a card that is suspended. Stored as bits. */
enum card_said {
    SAID_LOST = 1 << 0,
    SAID_REPLACED = 1 << 1,
    SAID_WORKER_STOPPED = 1 << 2,
};

struct card {
    card_id id;
    char *name, *employer;     /* may be NULL */
    char *badge;               /* its number in the site's other system, or NULL */
    char *cuid, *chuid_values; /* in hex, as registered; both NULL if no CUID was read (rules/profile.h) */
    char *told;                /* the reason in its last entry of the feed; NULL for ok */
    struct proof *proof;       /* NULL: unverified */
    struct exception *exception;
    struct grant *grants;
    uint32_t grant_count;
    card_cin cin;
    civil_date expires; /* 0 only while it is known by its id */
    struct fascn fascn;
    bool by_id;    /* a roster gave no more than that: zeros stand for the rest of `fascn` */
    bool namesake; /* of a suspended worker, and its FASC-N is yet to tell whether they are one */
    bool by_uuid;  /* a PIV-I card, whose `fascn` is a placeholder */
    uint8_t uuid[UUID_BYTES];
    uint8_t tpk[TPK_BYTES];
    bool has_tpk;

    /* The bars. Each refuses the card until a command lifts it. */
    bool suspended; /* the worker */
    bool lost;      /* or stolen */
    bool retired;   /* replaced by a newer card */
    uint8_t said;   /* enum card_said */
    uint32_t earlier_count;
    struct earlier_issue *earlier; /* each stays refused */
    char *withheld;                /* zones that an officer took away, joined by commas; or NULL */

    bool removed;      /* only what still counts against the card is left */
    uint8_t settled;   /* the fields that an officer or the card itself gave, which no roster changes */
    uint8_t inherited; /* the fields that came from the card that this one replaced */
    card_id successor; /* the card that replaced this one, or 0 */
};

struct card *card_new(void);
struct card *card_copy(const struct card *card);
void card_unref(const struct card *card); /* takes NULL */
typedef struct card card_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(card_t, card_unref)

struct proof *proof_new(size_t signer_count);
struct proof *proof_copy(const struct proof *proof); /* takes NULL */

/* For a copy. Each copies what it is given, which may be NULL. */
void card_set_text(char **member, const char *text);
void card_set_exception(struct card *card, const struct exception *exception);
void card_add_earlier(struct card *card); /* its present issue */
void card_drop_earlier(struct card *card, const struct earlier_issue *own);
/* Takes the place of any grant for that zone. */
void card_put_grant(struct card *card, const struct grant *grant);
void card_drop_grant(struct card *card, const struct grant *own);
void card_set_withheld(struct card *card, const char *zone, bool withheld);

/* As much of its number as the site knows. */
struct identifier card_identifier(const struct card *card);
void card_set_identifier(struct card *card, const struct identifier *identifier);

bool grant_terms_equal(const struct grant *a, const struct grant *b);

/* A retired card's key and references are kept only so that its retirement can be undone. */
bool card_has_key(const struct card *card);
bool card_has_fingerprints(const struct card *card);
bool card_has_picture(const struct card *card);
bool card_is_barred(const struct card *card);
/* Suspended only because a roster calls it lost or replaced, which says nothing against its worker. */
bool card_is_stopped_alone(const struct card *card);
const struct grant *card_grant(const struct card *card, const char *zone);
bool card_is_withheld(const struct card *card, const char *zone);
/* NULL if `shown` is no earlier issue. An id alone may be any, once the card is removed. */
const struct earlier_issue *card_earlier(const struct card *card, const struct identifier *shown);
const struct earlier_issue *card_earlier_by_cin(const struct card *card, card_cin cin); /* takes NULL */
bool card_has_lost_issue(const struct card *card);
card_cin earlier_cin(const struct earlier_issue *issue);

/* "7099-5012-000004 (NAME)", for a sentence. */
#define CARD_TITLE_SIZE (UUID_TEXT_SIZE + PERSON_NAME_MAX + sizeof " ()")
char *card_format_title(const struct card *card, char out[CARD_TITLE_SIZE]);
char *card_format_id(const struct card *card, char out[CARD_ID_TEXT_SIZE]);
struct advice advice_on_card(const char *action, const struct card *card);

const char *exception_word(enum exception_reason reason);
/* EXCEPTION_NONE for any other word. */
enum exception_reason exception_parse(const char *word);
