#pragma once

#include "base/reason.h"

/* The paths of what a folder holds, in order of name, without hidden files. NULL if it cannot be read. */
GPtrArray *folder_entries(const char *path, struct verdict *why);
