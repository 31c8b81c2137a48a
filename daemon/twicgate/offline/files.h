/* The files that are kept for working off line, in the state folder. An index, which is written last, has
 * the digest of each, so that a damaged or half-refreshed set is never used. */
#pragma once

#include "twicgate/answer.h"
#include "twicgate/config.h"

/* Where a download is kept, by its path at the daemon. The caller frees it. */
char *kept_path(const struct gate_config *config, const char *path);

/* {"confirmed": TIME, "clock_offset": SECONDS, "files": {PATH: {"etag", "sha256", "stamp"}}}, or NULL. */
json_t *kept_index(const struct gate_config *config);
bool kept_write_index(const struct gate_config *config, const json_t *index, struct verdict *why);

/* The ETag in an entry of the index, or NULL if the file is no longer the one that it describes. */
const char *kept_etag(const struct gate_config *config, const char *path, const json_t *entry);
/* Gives its entry for the index. */
json_t *kept_write(const struct gate_config *config, const char *path, struct span content, const char *etag,
                   struct verdict *why);
GBytes *kept_read(const struct gate_config *config, const char *path, const json_t *entry,
                  struct verdict *why);
void kept_remove(const struct gate_config *config, const char *path);

/* Leaves the reader with nothing to go by. */
void kept_forget(const struct gate_config *config);
