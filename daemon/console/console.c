#include "console/console.h"

extern const struct embedded_file console_files[];

const struct embedded_file *console_file(const char *path, const char **content_type)
{
    return embedded_page(console_files, path, content_type);
}
