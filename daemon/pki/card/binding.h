/* Whether objects name one card. */
#pragma once

#include "card/kind.h"

/* What an object says about its card. */
struct card_name {
    bool has_fascn, has_uuid;
    bool contradictory; /* it gives two FASC-Ns or two UUIDs, or one of the wrong size */
    struct fascn fascn; /* as found: it may not parse */
    uint8_t uuid[UUID_BYTES];
};

void card_name_add_fascn(struct card_name *name, struct span bytes);
/* An all-zero UUID names nothing, and is left out. */
void card_name_add_uuid(struct card_name *name, struct span bytes);
/* Fills what `name` lacks from another name of the same card. */
void card_name_complete(struct card_name *name, const struct card_name *other);

/* True if the FASC-N parses and is no placeholder. */
bool card_name_has_unique_fascn(const struct card_name *name);

/* The kinds of card that it may name. */
kind_set card_name_kinds(const struct card_name *name);

/* True if it singles out one card, by a unique FASC-N or a UUID, and nothing in it is garbled. */
bool card_name_is_sound(const struct card_name *name);

/* The two must share a unique FASC-N or a UUID, and differ in neither. `what` and `other_what` name their
 * objects, at the start of a sentence and within it. */
bool card_names_agree(const struct card_name *name, const char *what, const struct card_name *other,
                      const char *other_what, struct verdict *why);
