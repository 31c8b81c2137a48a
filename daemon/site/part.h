/* The pieces of a site snapshot: immutable once built, and shared by every snapshot that they are true of. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Zeroed. `clear`, which may be NULL, frees what the part points to. */
void *part_new(size_t size, void (*clear)(void *part));

/* Both take NULL. */
const void *part_ref(const void *part);
void part_unref(const void *part);

/* A part that nobody else holds may still be changed. */
bool part_is_shared(const void *part);
