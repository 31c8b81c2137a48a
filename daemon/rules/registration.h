/* What the site keeps of a card that proved itself, at the desk or at a gate. */
#pragma once

#include "rules/standing.h"

/* A card that card_verify accepted, and what the officer says of it. */
struct registration {
    const struct card_objects *objects;
    const struct card_report *report;
    struct span picture;         /* JPEG, or empty */
    const char *name, *employer; /* NULL keeps the worker's */
    card_cin cin;                /* CIN_NONE keeps the card's */
    const struct card *replaces; /* the worker's earlier card, or NULL */
    bool again;                  /* it may take the place of what is on file for this id */
    bool force;                  /* it may replace a card of another name */
};

/* Whether the lists allow it. A missing or old CCL does, as registering lets nobody in, but a required CRL is
 * part of the path. A yes may have a message, which is a warning. */
bool registration_check_lists(const struct site *site, const struct registration *registration,
                              struct verdict *why);

/* Gives the card as it is to be stored, and in `retired` the one that it replaces, if any. NULL if the cards
 * that the site has leave no room for it. The caller frees both. */
struct card *registration_apply(const struct situation *at, const struct registration *registration,
                                struct card **retired, struct verdict *why);

/* The authentic objects whose signers a registration remembers, one for each signer. The CHUID comes first.
 */
size_t report_signers(const struct card_report *report, const struct check_result *out[PROOF_MAX_SIGNERS]);

/* What a presentation at a gate adds to a known card (Part 3, 4.4.3). */
struct capture {
    const struct card *card; /* NULL if the site does not have it */
    bool chuid, certificate, tpk;
};

struct capture capture_of(const struct site *site, const struct card_report *report);
/* Gives a copy of the card with that added. */
struct card *capture_apply(const struct capture *capture, const struct card_report *report);
