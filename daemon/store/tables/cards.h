/* Workers, their cards and their grants in the database. */
#pragma once

#include "store/change.h"

/* What a secret is sealed as: the column, or the kind in card_objects. */
#define SEALED_TPK "tpk"
#define SEALED_CARD_AUTH "card_auth"
#define SEALED_FINGERPRINTS "fingerprints"
#define SEALED_PICTURE "picture"

/* A card that card_verify accepted. */
struct registration {
    const struct card_objects *objects;
    const struct card_report *report;
    struct span picture;         /* JPEG, or empty */
    const char *name, *employer; /* NULL keeps the worker's */
    card_cin cin;                /* CIN_NONE keeps the card's */
    const struct card *replaces; /* the worker's earlier card, or NULL */
};

/* Adds the card, or replaces all that was read from it before. A TPK that it lacks is kept. */
void card_register(struct change *change, const struct registration *registration);

/* Makes an imported card verified, from a report with an authentic CHUID. */
void card_save_chuid(struct change *change, const struct card *card, struct span chuid,
                     const struct card_report *report);

/* Remembers an authentic card authentication certificate, so that its revocation counts with no card
 * present. */
void card_save_certificate(struct change *change, const struct card *card, const struct card_report *report);

void card_save_tpk(struct change *change, const struct card *card, const uint8_t tpk[TPK_BYTES]);
void card_save_cin(struct change *change, const struct card *card, card_cin cin);
/* `exception` may be NULL. */
void card_save_loss(struct change *change, const struct card *card, bool lost,
                    const struct exception *exception);
/* With its key and biometrics, and its worker if they have no other card. */
void card_delete(struct change *change, const struct card *card);

void worker_save(struct change *change, const struct card *card, const char *name, const char *employer,
                 bool suspended);
void grant_save(struct change *change, const struct card *card, const struct grant *grant);
void grant_delete(struct change *change, const struct card *card, const char *zone);

/* SEALED_FINGERPRINTS or SEALED_PICTURE. Outside a change. */
bool card_read_reference(struct store *store, struct db *db, card_id id, const char *kind, struct blob *out,
                         struct verdict *why);

/* The objects of a card that was registered without its TPK, as they were read. False for any other card. */
bool card_read_enciphered(struct change *change, const struct card *card, struct card_objects *out);

/* Failures go to the change. */
struct blob card_seal(struct change *change, struct sealer *sealer, const char *kind, card_id id,
                      struct span secret);
