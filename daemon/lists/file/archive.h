/* ZIP and gzip, with a limit on what they inflate to. */
#pragma once

#include <zip.h>

#include "base/reason.h"
#include "base/span.h"

/* Tables pack to a third or a twentieth of their size. Only a small one may do better than this. */
#define INFLATE_MAX_RATIO 100
#define INFLATE_ALWAYS_BYTES (32 * MIB)

/* For all that comes out of one file, so that an archive inside another gains nothing. */
struct inflate_limit {
    size_t bytes;
    bool by_ratio;
};

struct inflate_limit inflate_limit_for(struct span file, size_t max_bytes);
bool inflate_limit_check(struct inflate_limit limit, uint64_t bytes, struct verdict *why);

bool is_gzip(struct span file);
bool gunzip(struct span file, struct inflate_limit limit, struct blob *out, struct verdict *why);

bool is_zip(struct span file);
/* `file` must outlast it. Close it with zip_discard. */
zip_t *archive_open(struct span file, struct verdict *why);
bool archive_has(zip_t *archive, const char *name);
/* The archive's one file, passing over checksums, a README and what a desktop adds. */
bool archive_take_only_file(zip_t *archive, struct inflate_limit limit, struct blob *out,
                            struct verdict *why);

struct archive_file {
    zip_file_t *file;
    uint64_t size, read;
};

bool archive_file_open(zip_t *archive, const char *name, struct archive_file *out, struct verdict *why);
/* `len` gets 0 at the end, once the checksum has passed. Never gives more in all than `size`. */
bool archive_file_read(struct archive_file *file, void *buffer, size_t room, size_t *len,
                       struct verdict *why);
void archive_file_close(struct archive_file *file);
