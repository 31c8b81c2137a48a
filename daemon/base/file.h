/* Whole files. Errors name the path and the cause. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* Refuses more than `limit` bytes without reading on. Pipes work too, and "-" is standard input. */
bool file_read(const char *path, size_t limit, struct blob *out, struct verdict *why);

/* Creates a file that only its owner can read, whole and synced or not at all. Fails if it exists. */
bool file_create_private(const char *path, struct span content, struct verdict *why);

/* write(2) until done. Leaves errno set on failure. */
bool file_write_all(int fd, struct span bytes);

/* Makes the names in a folder durable. */
bool folder_sync(const char *path);
