/* A reader that has lost the site (Part 3, 5.3): what the site gives it beforehand, and how it then decides.
 * It runs decide() too, and every step here can only add a reason to say no. */
#pragma once

#include "rules/access.h"

/* What a reader needs of the site's configuration and state, besides certificates and lists. */
struct offline_terms {
    char reader[LABEL_MAX + 1];
    int marsec;
    mode_set modes; /* none where the decision needs what only the site knows */
    time_t max_offline;
    enum wiegand_format wiegand;
    enum wiegand_parity parity;
    struct rules rules;
    struct list_age ages[LIST_CRL];
};

struct offline_terms offline_terms_of(const struct site *site, const struct reader *reader,
                                      time_t max_offline);

/* `confirmed` is when the site last said that they hold. */
bool offline_check_terms(const struct offline_terms *terms, time_t confirmed, time_t now,
                         struct verdict *why);

/* The ids of the cards that are suspended, lost, retired or locked out, as card_id in rising order. */
GArray *barred_cards(const struct situation *at);

/* Part of a digest: enough to tell apart two things that the issuer signed. */
#define PINS_MAX 4
struct pin {
    enum pin_kind {
        PIN_FASCN = 'f',
        PIN_UUID = 'u',
        PIN_KEY = 'k',
    } kind;
    uint64_t digest;
};

/* What the site knows of a card that the card itself does not tell. No name, key or template is in it. */
struct known_card {
    card_id id;
    card_cin cin;
    civil_date expires; /* or 0. A signed CHUID outranks it. */
    enum reason standing;
    time_t until; /* when a good standing ends; 0 if not soon */
    enum reason standing_then;
    struct pin pins[PINS_MAX];
    size_t pin_count;
};

/* Calls `visit` for each registered, imported or removed card. `until` looks as far as `horizon`. */
void known_cards(const struct site *site, time_t now, time_t horizon,
                 void (*visit)(const struct known_card *card, void *context), void *context);

/* What the reader has on the card at hand. */
struct offline_record {
    const struct known_card *known; /* or NULL */
    bool barred;
    time_t locked_until; /* by this reader's own count */
};

/* `at` has a site with the trust and the lists, and no cards. */
void decide_offline(const struct situation *at, const struct offline_terms *terms,
                    const struct evidence *evidence, const struct offline_record *record,
                    struct decision *out);
