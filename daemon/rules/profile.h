/* SCEPACS's medium and high profiles (its sections 3.2, 3.3 and 4): what ties a CHUID to its chip. */
#pragma once

#include "card/key_map.h"
#include "pki/card/site_secret.h"
#include "site/site.h"

/* What a reader sent for them. Each is empty if it was not sent. */
struct profile_evidence {
    struct span chuid; /* borrowed from the objects that card_verify checks */
    struct blob cuid, mac, response;
    struct blob challenge; /* that `response` answers, if it was this reader's, for this card and unused */
};

void profile_evidence_free(struct profile_evidence *evidence);

/* The profile that the evidence meets. Evidence that is wrong adds a no to `sum`, in any zone. `card` may be
 * NULL. */
enum profile profile_shown(const struct site *site, const struct card *card,
                           const struct profile_evidence *evidence, struct verdict *sum);

/* Adds the no for a presentation that showed less than `needed`. */
void note_profile_lacking(const struct site *site, const struct card *card, enum profile needed,
                          struct verdict *sum);

/* For a registration, on a copy. `cuid` may be empty. */
void profile_register(struct card *card, struct span chuid, struct span cuid);

/* The CUID and the CHUID's values, which is what a MAC covers. Empty if the CHUID cannot be read. */
struct blob profile_text(struct span chuid, struct span cuid);

/* A card's own key for this site. */
struct card_secret {
    uint8_t key[SITE_CIPHER_KEY_BYTES];
    enum key_basis basis;
    struct span location; /* on the card; points into the CHUID */
};

void card_secret_wipe(struct card_secret *secret);
typedef struct card_secret card_secret_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(card_secret_t, card_secret_wipe)

/* For the first usable entry of the CHUID's key map that one of the `count` keys is for. */
bool card_secret_derive(const struct site_key *keys, size_t count, struct span chuid, struct span cuid,
                        struct card_secret *out, struct verdict *why);
/* By any key of the site. */
bool card_secret_find(const struct site *site, struct span chuid, struct span cuid, struct card_secret *out,
                      struct verdict *why);
