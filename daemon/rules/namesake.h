/* Telling people by their names, so that a suspended worker does not come back with a new card. */
#pragma once

#include "site/site.h"

/* In any order and letter case, and with or without accents. Initials and "Jr" are not words. */
bool names_share_a_word(const char *a, const char *b);

/* The cards that may be this worker's earlier ones, by person identifier or name: at most `most`, the
 * likeliest first. They last as long as the site. */
GPtrArray *namesake_earlier_cards(const struct site *site, const struct card *card, guint most);

/* Another card with this one's name and person identifier that nothing bars, or NULL. */
const struct card *namesake_second_card(const struct site *site, const struct card *card);

/* The site's suspended workers, removed ones too. Lasts no longer than the site. */
typedef struct suspended_workers suspended_workers_t;

struct suspended_workers *suspended_workers_new(void); /* with none */
/* Borrows the card, which is then found by its person identifier alone: enough for namesake_warn. */
void suspended_workers_add(struct suspended_workers *workers, const struct card *card);
struct suspended_workers *suspended_workers_of(const struct site *site);
/* Only those with this card's person identifier, which is far quicker. */
struct suspended_workers *suspended_workers_like(const struct site *site, const struct card *card);
void suspended_workers_free(struct suspended_workers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(suspended_workers_t, suspended_workers_free)

/* Looks at a card that is new, or has a new name or FASC-N. `before` is that card as the site has it, or
 * NULL. With a suspended worker's name or person identifier, it gives true and a warning. With both, it also
 * suspends the card. */
bool namesake_screen(const struct suspended_workers *workers, const struct card *before, struct card *card,
                     struct verdict *warning);

/* The same by the name that the card itself gives, where an officer typed another. True only if it suspends.
 */
bool namesake_screen_as(const struct suspended_workers *workers, const char *name, const struct card *before,
                        struct card *card, struct verdict *warning);

/* Only warns, and only of both name and person identifier. For a roster that stops one of a worker's cards
 * and lists another as good, as it does at every renewal. */
bool namesake_warn(const struct suspended_workers *workers, const struct card *card, struct verdict *warning);

/* The same for the first answer about a card that is known by its id, before the site has stored its FASC-N.
 * `card` may be NULL. */
void note_namesake(const struct site *site, const struct card *card, const struct identifier *shown,
                   struct verdict *sum);
