/* card_verify under the site's trust and rules. */
#pragma once

#include "site/site.h"

/* Where an object is enciphered and no TPK came with it, the card's stored TPK is added to `objects`. */
void site_verify(const struct site *site, time_t now, bool require_chuid, struct card_objects *objects,
                 struct card_report *report);
/* card_recall, by the receipts of the site's cards. Quick enough for the loop. */
bool site_recall(const struct site *site, time_t now, const struct card_objects *objects,
                 struct card_report *report);

/* Whether an object was left unchecked for want of a TPK. */
bool report_lacks_key(const struct card_report *report);
