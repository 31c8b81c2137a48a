/* A registered or imported card, with what its worker's record adds to it. Shared: see shared.h. */
#pragma once

#include "card/identifier.h"
#include "pki/trust/trust.h"
#include "site/schedule.h"

#define EXCEPTION_MAX_DAYS 30 /* 33 CFR 101.550 */

struct grant {
    char *zone;
    civil_date first_day, last_day; /* both included; 0 leaves that end open */
    struct schedule *schedule;      /* NULL: at any hour */
};

enum exception_reason {
    EXCEPTION_NONE,
    EXCEPTION_LOST,
    EXCEPTION_DAMAGED,
    EXCEPTION_STOLEN,
    EXCEPTION_EXPIRED,
};

struct exception {
    enum exception_reason reason;
    time_t start; /* of the first in a run of them */
    time_t end;
    char *actor;
};

/* What is known of a card since its signed CHUID was verified. */
#define PROOF_MAX_SIGNERS 4
struct proof {
    bool has_uuid, has_card_auth;
    bool has_card_key; /* pinned by a registration; a gate only remembers the certificate */
    uint8_t uuid[UUID_BYTES];
    uint8_t card_key_digest[SHA256_BYTES];
    struct certificate_summary card_auth;
    time_t fingerprints_end, picture_end; /* 0 where no reference is stored */
    size_t signer_count;
    struct certificate_summary signers[]; /* of the CHUID, and of the references if others signed them */
};

struct card {
    card_id id;
    int64_t worker;
    char *name, *employer; /* may be NULL */
    struct proof *proof;   /* NULL: unverified */
    struct exception *exception;
    struct grant *grants;
    uint32_t grant_count;
    card_cin cin;
    civil_date expires;
    struct fascn fascn;
    uint8_t tpk[TPK_BYTES];
    bool has_tpk;
    bool suspended; /* the worker */
    bool lost;      /* or stolen */
    bool retired;   /* replaced by a newer card */
};

struct card *card_new(void);
struct proof *proof_new(size_t signer_count);

struct advice advice_on_card(const char *action, card_id id);

bool card_has_fingerprints(const struct card *card);
bool card_has_picture(const struct card *card);
const struct grant *card_grant(const struct card *card, const char *zone);
/* NULL unless one is in force. */
const struct exception *card_exception(const struct card *card, time_t now);

const char *exception_word(enum exception_reason reason);
/* EXCEPTION_NONE for any other word. */
enum exception_reason exception_parse(const char *word);
