#pragma once

#include "admin/call.h"
#include "store/tables/feed.h"

/* Refuses a cursor that is misspelled or another site's. */
bool cursor_parse(struct call *call, const char *text, struct feed_place *out);

/* {changes, cursor, more}: up to `limit` entries after that place. */
json_t *changes_json(struct call *call, struct feed_place after, int64_t limit);
