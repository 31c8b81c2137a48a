/* The pieces of a site snapshot: immutable once built, and shared by every snapshot that they are true of. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Zeroed. `clear`, which may be NULL, frees what the object points to. */
void *shared_new(size_t size, void (*clear)(void *object));

/* Both take NULL. */
const void *shared_ref(const void *object);
void shared_unref(const void *object);

/* A object that nobody else holds may still be changed. */
bool shared_with_others(const void *object);
