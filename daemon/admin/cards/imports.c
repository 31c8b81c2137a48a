#include "admin/cards/imports.h"

#include <pthread.h>

#define IMPORTS_MAX 8 /* more than the lane has threads */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct import {
    const char *sender, *ticket;
    const struct import_progress *progress; /* NULL: a free place */
} imports[IMPORTS_MAX];

static void replace(const struct import_progress *progress, struct import with)
{
    pthread_mutex_lock(&lock);
    for (size_t i = 0; i < IMPORTS_MAX; i++) {
        if (imports[i].progress == progress) {
            imports[i] = with;
            break;
        }
    }
    pthread_mutex_unlock(&lock);
}

void imports_enter(const struct call *call, const char *ticket, const struct import_progress *progress)
{
    if (ticket != NULL)
        replace(NULL, (struct import){call->principal.name, ticket, progress});
}

void imports_leave(const struct import_progress *progress)
{
    replace(progress, (struct import){0});
}

json_t *imports_describe(const struct call *call, const char *ticket)
{
    static const char *const stages[] = {[STAGE_UNPACKING] = "unpacking",
                                         [STAGE_READING] = "reading",
                                         [STAGE_CHECKING] = "checking",
                                         [STAGE_STORING] = "storing"};
    json_t *view = NULL;

    pthread_mutex_lock(&lock);
    for (const struct import *import = imports; view == NULL && import < imports + IMPORTS_MAX; import++) {
        if (import->progress == NULL || !g_str_equal(import->ticket, ticket)
            || !g_str_equal(import->sender, call->principal.name))
            continue;
        size_t total = import->progress->total, done = import->progress->done;

        view = json_pack("{s:s, s:I, s:I}", "stage", stages[import->progress->stage], "done",
                         (json_int_t)MIN(done, total), "total", (json_int_t)total);
    }
    pthread_mutex_unlock(&lock);
    return view;
}
