/* Locks in the state folder, between threads, and between the service and a `twicgate --card` beside it. */
#pragma once

#include <glib.h>
#include <unistd.h>

#include "base/reason.h"

/* An open file, or -1. Closing it lets go of its lock. */
typedef int open_file;
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(open_file, close, -1)

/* Waits for the lock. */
open_file lock_take(const char *folder, const char *name, struct verdict *why);
