#include "site/source.h"

void source_free(void *pointer)
{
    struct source *source = pointer;

    g_free(source->url);
    g_free(source->md5_url);
    g_free(source->etag);
    g_free(source->last_modified);
    g_free(source->last_error);
    g_free(source);
}
