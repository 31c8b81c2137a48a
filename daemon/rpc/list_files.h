/* The lists in force as the files that readers download. Each is made once, off the loop, and all who ask for
 * it share that copy. Loop thread only. */
#pragma once

#include "http/thread_pool.h"
#include "store/store.h"

struct list_files;

/* `file` is borrowed. If it is NULL, `why` says why. */
typedef void list_file_ready(void *context, GBytes *file, const struct verdict *why);

struct list_files *list_files_new(struct store *store, struct thread_pool *threads);
/* Only when nobody waits. */
void list_files_free(struct list_files *files);

/* A CCL or VCCL in TSA's layout, or a CRL as DER. Calls `ready` once, maybe before it returns. */
void list_files_get(struct list_files *files, const struct list *list, list_file_ready *ready, void *context);
/* Lets go of the files that are no longer in force, or that nobody has asked for lately. */
void list_files_sweep(struct list_files *files, const struct site *site);
