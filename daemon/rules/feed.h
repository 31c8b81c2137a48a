/* What another access control system is told of a card, and when. */
#pragma once

#include "rules/badges.h"
#include "rules/standing.h"

struct feed_entry {
    const struct card *card; /* of the later site, or of the earlier one if it was removed */
    enum reason reason;
    const char *badge; /* NULL where another card's standing counts for it */
};

/* The entries, as struct feed_entry, that bring what was last told of each card in `before` up to `after` at
 * `now`. The no's come first. Unless `all`, only the cards that differ between the two sites are judged. */
GArray *feed_entries(const struct site *before, const struct site *after, time_t now, bool all);

/* TSA drops a card from its list once that has expired. So one that was told as canceled stays so while the
 * site lacks its date. */
bool feed_holds_canceled(const struct card *card);

/* The site's badges, as they were last told. */
struct badges *feed_badges(const struct site *site);

/* The time to judge by, given that of the newest entry. A node whose clock is a little behind must not take
 * back what another has told. */
time_t feed_time(time_t now, time_t newest);

/* Whether time alone may have changed a card's standing since `last`. */
bool feed_review_is_due(const struct site *site, time_t last, time_t now);
