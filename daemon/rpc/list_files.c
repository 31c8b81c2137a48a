#include "rpc/list_files.h"

#include <string.h>

#include "store/tables/lists.h"

#define KEEP_UNUSED_MS (10 * MINUTE * 1000)

struct waiter {
    list_file_ready *ready;
    void *context;
};

struct list_file {
    struct list_files *owner;
    const struct list *list;
    int64_t asked_ms;
    GArray *waiters; /* NULL once it is made */
    GBytes *bytes;   /* these two are a thread's until then */
    struct verdict why;
};

struct list_files {
    struct store *store;
    struct thread_pool *threads;
    GPtrArray *all;
};

static void list_file_free(void *pointer)
{
    struct list_file *file = pointer;

    g_clear_pointer(&file->bytes, g_bytes_unref);
    shared_unref(file->list);
    g_free(file);
}

struct list_files *list_files_new(struct store *store, struct thread_pool *threads)
{
    struct list_files files = {store, threads, g_ptr_array_new_with_free_func(list_file_free)};

    return g_memdup2(&files, sizeof files);
}

void list_files_free(struct list_files *files)
{
    g_ptr_array_unref(files->all);
    g_free(files);
}

/* Memory has only a CRL's index. Its signed bytes are in the database. */
static GBytes *fetch_crl(struct store *store, const struct list *list, struct verdict *why)
{
    struct db *db = store_borrow(store);
    struct blob file = list_read_file(db, list->digest);

    store_give_back(store, db);
    if (crl_strip_to_der(&file))
        return g_bytes_new_take(file.data, file.len);
    blob_free(&file);
    refuse(why, REASON_UNAVAILABLE, "The CRL could not be read from the database. Try again later.");
    return NULL;
}

static void make(void *pointer)
{
    struct list_file *file = pointer;

    file->bytes = file->list->kind == LIST_CRL
        ? fetch_crl(file->owner->store, file->list, &file->why)
        : g_string_free_to_bytes(canceled_list_format(file->list->canceled));
}

static void hand_out(void *pointer)
{
    struct list_file *file = pointer;
    g_autoptr(GArray) waiters = g_steal_pointer(&file->waiters);

    for (guint i = 0; i < waiters->len; i++) {
        const struct waiter *waiter = &g_array_index(waiters, struct waiter, i);

        waiter->ready(waiter->context, file->bytes, &file->why);
    }
    if (file->bytes == NULL)
        g_ptr_array_remove_fast(file->owner->all, file);
}

static bool is_same_file(const struct list *a, const struct list *b)
{
    return b != NULL && a->kind == b->kind && memcmp(a->digest, b->digest, SHA256_BYTES) == 0;
}

static struct list_file *find(const struct list_files *files, const struct list *list)
{
    for (guint i = 0; i < files->all->len; i++) {
        struct list_file *file = files->all->pdata[i];

        if (is_same_file(file->list, list))
            return file;
    }
    return NULL;
}

static struct list_file *start(struct list_files *files, const struct list *list)
{
    struct list_file *file = g_new0(struct list_file, 1);

    file->owner = files;
    file->list = shared_ref(list);
    file->waiters = g_array_new(FALSE, FALSE, sizeof(struct waiter));
    g_ptr_array_add(files->all, file);
    thread_pool_submit(files->threads, make, hand_out, file);
    return file;
}

void list_files_get(struct list_files *files, const struct list *list, list_file_ready *ready, void *context)
{
    struct list_file *file = find(files, list);
    struct waiter waiter = {ready, context};
    struct verdict why;

    if (file == NULL && list->kind == LIST_CRL && !store_is_connected(files->store)) {
        refuse(&why, REASON_UNAVAILABLE,
               "The database, which holds the CRL, cannot be reached. Try again later.");
        ready(context, NULL, &why);
        return;
    }
    if (file == NULL)
        file = start(files, list);
    file->asked_ms = monotonic_ms();
    if (file->waiters != NULL)
        g_array_append_val(file->waiters, waiter);
    else
        ready(context, file->bytes, NULL);
}

void list_files_sweep(struct list_files *files, const struct site *site)
{
    for (guint i = files->all->len; i-- > 0;) {
        const struct list_file *file = files->all->pdata[i];

        if (file->waiters == NULL
            && (!is_same_file(file->list, site_list(site, file->list->series))
                || monotonic_ms() - file->asked_ms > KEEP_UNUSED_MS))
            g_ptr_array_remove_index_fast(files->all, i);
    }
}
