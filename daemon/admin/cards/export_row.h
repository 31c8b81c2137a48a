/* A card as a roster's row that, imported again, changes nothing. */
#pragma once

#include "rules/feed.h"
#include "rules/standing.h"

enum export_column {
    EXPORT_FASCN,
    EXPORT_ID,
    EXPORT_EXPIRES,
    EXPORT_NAME,
    EXPORT_EMPLOYER,
    EXPORT_CIN,
    EXPORT_BADGE,
    EXPORT_STATUS,
    EXPORT_ZONES,
    EXPORT_FROM,
    EXPORT_UNTIL,
    EXPORT_SCHEDULE,
    EXPORT_OTHER_GRANTS,
    EXPORT_VALID,
    EXPORT_REASON,
    EXPORT_COLUMNS,
};

extern const char *const export_titles[EXPORT_COLUMNS];

/* `badges` is from feed_badges. NULL for an empty cell. The cells last until `strings` is cleared. */
void export_row(const struct situation *at, const struct badges *badges, const struct card *card,
                GStringChunk *strings, const char *cells[EXPORT_COLUMNS]);
