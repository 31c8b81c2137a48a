/* TSA's lists of canceled cards: the CCL by card id, the VCCL by CIN. Immutable once parsed. */
#pragma once

#include "card/identifier.h"

#define LIST_MAX_BYTES (256 * MIB)
#define LIST_MAX_ROWS 5000000

enum list_kind {
    LIST_CCL,
    LIST_VCCL,
    LIST_CRL, /* parsed by pki/crl/crl.h */
    LIST_KINDS,
};

const char *list_kind_word(enum list_kind kind);  /* "ccl" */
const char *list_kind_title(enum list_kind kind); /* "CCL" */
bool list_kind_parse(const char *word, enum list_kind *out);

struct canceled_list;

/* All rows or none, but for a few damaged ones in a CCL (lists/damage.h). The error names the line and the
 * cause. */
struct canceled_list *canceled_list_parse(enum list_kind kind, struct span file, struct verdict *why);
const struct canceled_list *canceled_list_ref(const struct canceled_list *list);
void canceled_list_unref(const struct canceled_list *list); /* takes NULL */

/* Names the damaged rows. NULL if there were none. */
const char *canceled_list_warning(const struct canceled_list *list);

/* Distinct cards. */
size_t canceled_list_count(const struct canceled_list *list);

/* The latest date of a row that is not after `limit`, or 0 if there is none. */
civil_date canceled_list_newest(const struct canceled_list *list, civil_date limit);

/* `key` is a card_id or a card_cin. `since` may be NULL, and gets 0 where the list has no date. */
bool canceled_list_has(const struct canceled_list *list, uint64_t key, civil_date *since);

/* `before` may be NULL. */
void canceled_list_compare(const struct canceled_list *before, const struct canceled_list *after,
                           size_t *added, size_t *removed);

/* The list in TSA's own layout. */
GString *canceled_list_format(const struct canceled_list *list);
