/* The downloads that take a pass over every card, and so are made on a thread. Loop thread only. */
#pragma once

#include "http/thread_pool.h"
#include "store/store.h"

enum offline_file {
    OFFLINE_BARRED,
    OFFLINE_KNOWN_CARDS,
};

struct offline_files;

struct offline_files *offline_files_new(struct store *store, struct thread_pool *threads);
void offline_files_free(struct offline_files *files);

typedef void offline_file_ready(void *context, GBytes *file, const uint8_t digest[SHA256_BYTES]);

/* `site` must last until `ready` is called, which may be at once. */
void offline_files_get(struct offline_files *files, enum offline_file which, const struct site *site,
                       offline_file_ready *ready, void *context);
