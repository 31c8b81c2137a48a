#include "site/list.h"

#include <string.h>

#include "site/shared.h"

#define LABEL_DIGEST_BYTES 6

static void list_clear(void *object)
{
    struct list *list = object;

    g_free(list->name);
    g_free(list->series);
    g_free(list->source);
    canceled_list_unref(list->canceled);
    crl_unref(list->crl);
}

struct list *list_new(enum list_kind kind)
{
    struct list *list = shared_new(sizeof *list, list_clear);

    list->kind = kind;
    return list;
}

size_t list_entries(const struct list *list)
{
    return list->crl != NULL ? crl_facts(list->crl)->entries : canceled_list_count(list->canceled);
}

char *list_label(const struct list *list, char out[LIST_LABEL_SIZE])
{
    char digest[2 * LABEL_DIGEST_BYTES + 1], published[TIME_TEXT_SIZE];

    g_snprintf(out, LIST_LABEL_SIZE, "%s %s of %s", list_kind_title(list->kind),
               hex_encode(span_of(list->digest, LABEL_DIGEST_BYTES), digest),
               time_format(list->age.published, published));
    return out;
}
