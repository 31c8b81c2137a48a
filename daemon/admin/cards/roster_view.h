/* How a roster was read, as JSON. */
#pragma once

#include <jansson.h>

#include "lists/roster.h"

/* Its first rows. */
json_t *roster_preview_json(const struct roster *roster);
/* {sheets, sheet, columns} */
json_t *roster_layout_json(const struct roster_layout *layout);
