/* The site's secret keys, sealed. They are part of the perimeter. */
#pragma once

#include "store/change.h"

/* Adds them to an array from site_keys_new. */
void site_keys_read(struct store *store, struct db *db, GArray *keys);

void site_key_save(struct change *change, const struct site_key *key);
void site_key_delete(struct change *change, const struct site_key *key);
