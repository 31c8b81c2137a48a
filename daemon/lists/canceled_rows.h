/* From the file of a CCL or a VCCL to its rows. */
#pragma once

#include "lists/canceled.h"

struct canceled_row {
    uint64_t key;
    uint64_t tail; /* the rest of the FASC-N, for readers that fetch the list */
    civil_date since;
};

/* Appends to `rows`, in the file's order. Sets `warning`, for the caller to free, if some were damaged. */
bool canceled_rows_read(enum list_kind kind, struct span file, GArray *rows, char **warning,
                        struct verdict *why);
