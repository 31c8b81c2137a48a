/* The web console's files, compiled in. */
#pragma once

#include "base/embedded.h"

/* The file at a request's path, or NULL. "/" is index.html. */
const struct embedded_file *console_file(const char *path, const char **content_type);
