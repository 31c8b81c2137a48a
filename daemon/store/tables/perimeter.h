/* Zones and readers in the database. */
#pragma once

#include "store/change.h"

/* Each adds, or replaces the one of that name. */
void zone_save(struct change *change, const struct zone *zone);
void reader_save(struct change *change, const struct reader *reader);

/* With the grants for it. Gives how many there were. */
size_t zone_delete(struct change *change, const struct zone *zone);
void reader_delete(struct change *change, const struct reader *reader);

/* False if this reader has sent a report with this id before. */
bool report_is_new(struct change *change, const char *reader, const char *id);
