/* Files compiled into a program by twicd_embed() in CMake. A table ends with a NULL name. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *name;
    const char *data; /* followed by a NUL */
    size_t len;
};

/* The file that a web address's path names, or NULL. "/" is index.html. */
const struct embedded_file *embedded_page(const struct embedded_file *files, const char *path,
                                          const char **content_type);
