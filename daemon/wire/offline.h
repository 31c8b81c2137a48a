/* The downloads for a reader that works off line, as the daemon writes them and twicgate reads them.
 * docs/readers.md has the formats. */
#pragma once

#include "rules/offline.h"

#define TERMS_PATH "/terms.json"
#define BARRED_PATH "/lists/barred"
#define KNOWN_CARDS_PATH "/lists/cards"
#define CRL_SIGNERS_PATH "/lists/crl-signers"
#define CRL_PATH "/lists/crl/" /* and the id */

/* `certificates` holds struct known_certificate. */
GString *terms_format(const struct offline_terms *terms, const struct items *certificates);
/* On success the caller lets go of `*certificates` and of the time zone in `out`. */
bool terms_parse(struct span text, struct offline_terms *out, struct items **certificates,
                 struct verdict *why);

GBytes *barred_format(const struct site *site, const GArray *ids);
bool barred_has(struct span text, card_id id);

GBytes *known_cards_format(const struct site *site, time_t now, time_t horizon);
/* By id if the subject has one, else by CIN. A line that cannot be read gives a card that is refused. */
bool known_cards_find(struct span text, const struct subject *subject, struct known_card *out);

/* A CRL stays in force at the site though its signer may no longer be trusted, so a reader cannot go by the
 * trust to tell which CRLs count. */
GString *crl_signers_format(const struct site *site);
typedef bool crl_visitor(void *context, const char *path, struct span signer, struct verdict *why);
/* Stops at the first failure. */
bool crl_signers_visit(struct span text, crl_visitor *visit, void *context, struct verdict *why);
