/* List sources in the database. */
#pragma once

#include "store/change.h"

/* Gives its id. */
int source_insert(struct change *change, enum list_kind kind, const char *url, const char *md5_url);
void source_delete(struct change *change, const struct source *source);
/* Makes every source due, whatever its back-off. */
void sources_save_request(struct change *change);

void source_save_hold(struct change *change, const struct source *source, time_t pause);
void source_save_success(struct change *change, const struct source *source,
                         const uint8_t digest[SHA256_BYTES], const char *etag, const char *last_modified);
void source_save_failure(struct change *change, const struct source *source, const char *error, time_t pause);
