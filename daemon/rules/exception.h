/* 33 CFR 101.550: a known worker without a usable card. */
#pragma once

#include "site/site.h"

#define EXCEPTION_MAX_DAYS 30

/* NULL unless one is in force. */
const struct exception *card_exception(const struct card *card, time_t now);

/* Whether the worker can be told from someone else without the card. */
bool exception_is_possible(const struct card *card, struct verdict *why);

/* Bars a card that is reported lost or stolen, whether or not an exception follows. False for the other
 * reasons. */
bool exception_report_loss(struct card *card, enum exception_reason reason);

/* `wanted` gives the reason and the actor. A refusal leaves the card as it was. */
bool exception_begin(const struct site *site, time_t now, struct card *card, const struct exception *wanted,
                     int days, struct verdict *why);

/* False if there is none that could still admit. */
bool exception_withdraw(struct card *card, time_t now);

/* Whether the card's latest exception would shorten a new one. */
bool exception_still_counts(const struct card *card, time_t now);
