/* Files compiled into a program by twicd_embed() in CMake. A table ends with a NULL name. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *name;
    const char *data; /* followed by a NUL */
    size_t len;
};
