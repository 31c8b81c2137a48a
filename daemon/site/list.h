/* A list in force. Shared: see shared.h. */
#pragma once

#include "lists/canceled.h"
#include "pki/crl/crl.h"

struct list_age {
    time_t published;  /* age counts from here */
    time_t first_seen; /* of these bytes */
    bool renewed;      /* `published` is the word of a source that had nothing newer */
    int64_t obtained;  /* the site's revision then */
    time_t rise;       /* the first MARSEC rise since then, or 0 */
};

struct list {
    enum list_kind kind;
    char *name, *series;
    char *source; /* may be NULL */
    uint8_t digest[SHA256_BYTES];
    time_t imported;
    struct list_age age;
    const struct canceled_list *canceled; /* one of these two is set */
    const struct crl *crl;
};

#define LIST_LABEL_SIZE sizeof "VCCL 0123456789AB of 2024-06-01T00:00:00Z"

struct list *list_new(enum list_kind kind);
size_t list_entries(const struct list *list);
/* How the log names the list that an answer was judged by. */
char *list_label(const struct list *list, char out[LIST_LABEL_SIZE]);
