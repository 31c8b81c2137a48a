#include "base/embedded.h"

#include <glib.h>
#include <string.h>

static const struct {
    const char *suffix, *content_type;
} types[] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
};

static const char *type_of(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++)
        if (g_str_has_suffix(name, types[i].suffix))
            return types[i].content_type;
    return "application/octet-stream";
}

const struct embedded_file *embedded_page(const struct embedded_file *files, const char *path,
                                          const char **content_type)
{
    if (path[0] != '/')
        return NULL;

    const char *name = path[1] != '\0' ? path + 1 : "index.html";
    for (const struct embedded_file *file = files; file->name != NULL; file++) {
        if (strcmp(file->name, name) == 0) {
            *content_type = type_of(name);
            return file;
        }
    }
    return NULL;
}
