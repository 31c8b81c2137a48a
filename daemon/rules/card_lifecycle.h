/* What an officer's commands do to a card. Each changes a copy (card_copy), which the caller stores. */
#pragma once

#include "rules/standing.h"

/* The card that a worker holds now, given any that they have held. Their name, rights and suspension are
 * there. */
const struct card *card_current(const struct site *site, const struct card *card);
/* The first card that this one replaced, other than `but`; or NULL. */
const struct card *card_predecessor(const struct site *site, const struct card *card, card_id but);

/* Each also settles what it sets, so that no roster undoes it. NULL clears a name or an employer. */
void card_rename(struct card *card, const char *name);
void card_set_employer(struct card *card, const char *employer);
void card_set_badge(struct card *card, const char *badge);
void card_set_cin(struct card *card, card_cin cin);
void card_set_key(struct card *card, const uint8_t tpk[TPK_BYTES]);
void card_set_suspended(struct card *card);
void card_add_grant(struct card *card, const struct grant *grant);
/* False if there is no such grant. */
bool card_remove_grant(struct card *card, const char *zone);

enum bar {
    BAR_NONE,
    BAR_SUSPENSION,
    BAR_LOSS,
    BAR_RETIREMENT,
};

/* What card_lift_bar would lift. A retirement counts only where there is no renewal to undo. */
enum bar card_next_bar(const struct card *card);
/* Lifts one bar at a time, so that ending a suspension does not also put a stolen card back to work. */
enum bar card_lift_bar(struct card *card, time_t now);

/* What the site keeps of a card that is removed: all that counts against it. NULL if nothing does. */
struct card *card_remains(const struct situation *at, const struct card *card);
/* The earlier cards whose successor is `leaving`, as copies that name its successor in turn. */
GPtrArray *card_predecessors_passing(const struct site *site, const struct card *leaving);

/* A card for a roster or a registration to fill in. It starts with all that the site holds against that id.
 */
struct card *card_arriving(const struct site *site, const struct identifier *number);
/* Where a card that was known by its id turns out to be an earlier issue, it is refused as that was. */
void card_take_number(struct card *card, const struct identifier *number);

/* An officer's correction of the CIN, which may be CIN_NONE. A yes may have a message, which is a warning. */
bool card_correct_cin(const struct site *site, struct card *card, card_cin cin, bool force,
                      struct verdict *why);

/* Refuses a CIN that another card has, even a removed one. */
bool card_check_cin(const struct site *site, card_id id, card_cin cin, struct verdict *why);
