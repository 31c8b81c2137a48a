/* Bytes in JSON, and JSON as bytes. Either may hold a secret. */
#pragma once

#include <jansson.h>

#include "card/objects.h"

json_t *base64_json(struct span bytes);
/* The `objects` of a registration. */
json_t *card_objects_json(const struct card_objects *objects);

/* Compact, in memory that is wiped when it is freed. */
struct blob blob_of_json(const json_t *json);
