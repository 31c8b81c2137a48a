/* The site at one revision. A snapshot never changes, so any thread may read it with no lock. It is shared
 * (shared.h), and so is each thing that it points to. */
#pragma once

#include "base/text.h"
#include "pki/card/verify.h"
#include "pki/trust/certificate.h"
#include "site/card_index.h"
#include "site/employers.h"
#include "site/list.h"
#include "site/lockout.h"
#include "site/perimeter.h"
#include "site/shared.h"
#include "site/source.h"

/* What the configuration adds to the decision. Outlives every snapshot. Nodes compare it: rules/settings.c.
 */
struct rules {
    GTimeZone *time_zone;
    kind_set accepted;
    struct trust_policy trust;
    bool warn_when_stale;
    struct lockout_rule lockout;
};

/* What a change can touch. Stored as bits, so the values are fixed. */
enum site_part {
    PART_PERIMETER = 1 << 0, /* and the employers' grants */
    PART_CARDS = 1 << 1,
    PART_CERTIFICATES = 1 << 2,
    PART_LISTS = 1 << 3,
    PART_MARSEC = 1 << 4,
    PART_FAILED_MATCHES = 1 << 5,
    PART_SOURCES = 1 << 6,
    PART_ALERTS = 1 << 7,
    PART_HEARD = 1 << 8, /* takes no revision: loaded again every few seconds */
    PART_ACCOUNTS = 1 << 9,
    PART_NAME = 1 << 10,
    PART_RECEIVERS = 1 << 11,
    PARTS_ALL = INT32_MAX,
};

struct marsec {
    int level;
    time_t since;    /* 0 on a new site */
    time_t notified; /* when the Coast Guard's notice came, or 0 */
    char actor[LABEL_MAX + 1];
};

enum certificate_role {
    CERTIFICATE_ANCHOR,
    CERTIFICATE_INTERMEDIATE,
    CERTIFICATE_SIGNER,
};

struct known_certificate {
    enum certificate_role role;
    kind_set mark; /* what an anchor was set to vouch for; 0 leaves it to the default */
    struct certificate_facts facts;
    struct blob der;
};

struct stored_alert {
    int64_t id;
    char *kind, *message;
    char *reader; /* or NULL */
    int64_t count;
    time_t raised, last;
};

/* Another node that is running. */
struct peer {
    char *name, *settings;
};

/* A plain collection that snapshots share. */
struct items {
    GPtrArray *all;
};

struct items *items_new(GDestroyNotify free_item);

struct heard {
    GHashTable *by_reader; /* name to a time_t, as a pointer */
};

struct heard *heard_new(void);

struct site {
    const struct rules *rules;
    uint8_t id[UUID_BYTES];
    int64_t revision;
    uint8_t stamp[UUID_BYTES]; /* tells this revision from one of the same number in another history */

    char name[PERSON_NAME_MAX + 1]; /* of the facility; may be empty */
    struct marsec marsec;
    const struct perimeter *perimeter;
    const struct employers *employers;
    const struct card_index *cards, *cards_by_cin;
    const struct card_index *removed, *removed_by_cin; /* what still counts against cards that were removed */
    const struct card_index *by_earlier_cin;           /* of both kinds */
    const struct items *certificates;                  /* struct known_certificate */
    const struct items *lists;                         /* struct list */
    const struct trust *trust;                         /* built from the two above */
    const struct failed_match_table *failed_matches;
    const struct items *sources; /* struct source */
    const struct items *alerts;  /* struct stored_alert, newest first */
    const struct heard *heard;
    const struct items *peers;                     /* struct peer */
    const struct items *users, *tokens;            /* struct account */
    const struct items *logins;                    /* struct stored_login */
    const struct items *receivers, *announcements; /* see receiver.h */

    /* Shortcuts into `lists`, by kind. */
    const struct list *canceled[LIST_CRL];
    char canceled_label[LIST_CRL][LIST_LABEL_SIZE];
};

/* A snapshot to fill in, which starts with the parts of `previous`. That may be NULL. */
struct site *site_new(const struct rules *rules, const struct site *previous);

/* Puts `part` into a member of a new snapshot, which takes over the reference. */
#define SITE_REPLACE(member, part) (shared_unref(member), (member) = (part))

/* Works out what follows from the parts in `changed`. */
bool site_finish(struct site *site, unsigned changed, struct verdict *why);

/* Each gives NULL if there is none. */
const struct list *site_list(const struct site *site, const char *series);
const struct list *site_list_by_digest(const struct site *site, const uint8_t digest[SHA256_BYTES]);
const struct known_certificate *site_certificate(const struct site *site,
                                                 const uint8_t fingerprint[SHA256_BYTES]);
/* A number names a card only if it agrees with all that the site knows of the card's FASC-N. */
const struct card *site_card(const struct site *site, const struct identifier *identifier);
/* The card of that id, or else what is left of it after its removal. */
const struct card *site_card_or_remains(const struct site *site, card_id id);

/* Finds the UUID for a PIV-I card's id, if the site knows that card. */
char *site_format_id(const struct site *site, card_id id, char out[CARD_ID_TEXT_SIZE]);

/* 0 if never. */
time_t site_heard(const struct site *site, const struct reader *reader);

bool site_accepts(const struct site *site, card_id id, struct verdict *why);

const char *certificate_role_word(enum certificate_role role);
