/* What was read from a card, sealed: its CHUID, its certificate and its biometrics. The snapshot holds none
 * of it. */
#pragma once

#include "rules/registration.h"
#include "store/change.h"

#define SEALED_CHUID "chuid"
#define SEALED_CARD_AUTH "card_auth"
#define SEALED_FINGERPRINTS "fingerprints"
#define SEALED_PICTURE "picture"

/* The card's row comes first. An empty object is not stored. */
void card_save_object(struct change *change, card_id id, const char *kind, struct span object);
void card_delete_objects(struct change *change, card_id id);

/* Stores the objects of a registration in place of those that were read before, and remembers their signers.
 */
void card_save_reading(struct change *change, const struct card *card,
                       const struct registration *registration);

/* SEALED_FINGERPRINTS or SEALED_PICTURE. Outside a change. */
bool card_read_reference(struct store *store, struct db *db, card_id id, const char *kind, struct blob *out,
                         struct verdict *why);

/* The objects of a card that was registered without its TPK, as they were read. False for any other card. */
bool card_read_enciphered(struct change *change, const struct card *card, struct card_objects *out);
