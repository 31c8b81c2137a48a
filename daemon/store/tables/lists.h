/* Lists and their history in the database. */
#pragma once

#include "rules/list_gaps.h"
#include "store/change.h"

/* How these very bytes were last imported. False if they never were. */
bool list_earlier_age(struct change *change, const uint8_t digest[SHA256_BYTES], struct list_age *out);

/* The file as it came. Empty unless its pieces make up the file that has this digest. */
struct blob list_read_file(struct db *db, const uint8_t digest[SHA256_BYTES]);

/* Puts a list in force. `file` is empty if the list is the one in force already. */
void list_save(struct change *change, const struct list *list, struct span file, struct span issuer,
               size_t added, size_t removed);

struct list_import {
    const char *kind, *name, *source, *actor;
    uint8_t digest[SHA256_BYTES];
    int64_t entries, added, removed;
    time_t imported, published;
};

/* Newest first. `kind` may be NULL. Read the rows with list_import_read. */
struct rows list_history(struct db *db, const char *kind, int64_t limit);
struct list_import list_import_read(struct rows *row);

/* As struct list_version, oldest first. */
GArray *list_versions(struct db *db, const char *series);
