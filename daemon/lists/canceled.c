#include "lists/canceled.h"

#include <stdlib.h>

#include "base/refcount.h"
#include "lists/canceled_rows.h"

struct canceled_list {
    struct refcount refs;
    enum list_kind kind;
    size_t cards;
    size_t count;              /* of rows: a card has several where its FASC-Ns differ after the id */
    struct canceled_row *rows; /* by key, then earliest first */
    civil_date newest;
    char *warning;
};

static int compare_rows(const void *left, const void *right)
{
    const struct canceled_row *a = left, *b = right;

    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    /* Less one, so that no date comes last. */
    if (a->since != b->since)
        return a->since - 1 < b->since - 1 ? -1 : 1;
    return (a->tail > b->tail) - (a->tail < b->tail);
}

static struct canceled_list *index_rows(enum list_kind kind, GArray *parsed, char *warning)
{
    struct canceled_list *list = g_new0(struct canceled_list, 1);
    gsize total;
    struct canceled_row *rows = g_array_steal(parsed, &total);

    qsort(rows, total, sizeof *rows, compare_rows);
    for (size_t i = 0; i < total; i++) {
        bool new_card = i == 0 || rows[i].key != rows[list->count - 1].key;

        list->cards += new_card;
        if (new_card || rows[i].tail != rows[list->count - 1].tail)
            rows[list->count++] = rows[i];
    }
    for (size_t i = 0; i < list->count; i++)
        list->newest = MAX(list->newest, rows[i].since);
    list->kind = kind;
    list->warning = warning;
    list->rows = g_renew(struct canceled_row, rows, list->count);
    return list;
}

struct canceled_list *canceled_list_parse(enum list_kind kind, struct span file, struct verdict *why)
{
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(struct canceled_row));
    char *warning = NULL;

    g_assert(kind == LIST_CCL || kind == LIST_VCCL);
    bool ok = (file.len <= LIST_MAX_BYTES
               || refuse(why, REASON_MALFORMED, "The list is larger than the limit of %zu MiB.",
                         LIST_MAX_BYTES / MIB))
        && canceled_rows_read(kind, file, rows, &warning, why);
    return ok ? index_rows(kind, rows, warning) : NULL;
}

const struct canceled_list *canceled_list_ref(const struct canceled_list *list)
{
    if (list != NULL)
        refcount_take(&list->refs);
    return list;
}

void canceled_list_unref(const struct canceled_list *list)
{
    if (list == NULL || !refcount_drop(&list->refs))
        return;
    g_free(list->rows);
    g_free(list->warning);
    g_free((struct canceled_list *)list);
}

const char *canceled_list_warning(const struct canceled_list *list)
{
    return list->warning;
}

size_t canceled_list_count(const struct canceled_list *list)
{
    return list->cards;
}

civil_date canceled_list_newest(const struct canceled_list *list, civil_date limit)
{
    civil_date newest = 0;

    if (list->newest <= limit)
        return list->newest;
    for (size_t i = 0; i < list->count; i++) {
        if (list->rows[i].since <= limit)
            newest = MAX(newest, list->rows[i].since);
    }
    return newest;
}

/* Not bsearch, which finds any row of a card: its first has the earliest date. */
bool canceled_list_has(const struct canceled_list *list, uint64_t key, civil_date *since)
{
    size_t low = 0, high = list->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (list->rows[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    bool found = low < list->count && list->rows[low].key == key;
    if (since != NULL)
        *since = found ? list->rows[low].since : 0;
    return found;
}

void canceled_list_compare(const struct canceled_list *before, const struct canceled_list *after,
                           size_t *added, size_t *removed)
{
    size_t kept = 0;

    for (size_t i = 0, j = 0; before != NULL && i < before->count; i++) {
        uint64_t key = before->rows[i].key;

        while (j < after->count && after->rows[j].key < key)
            j++;
        kept += j < after->count && after->rows[j].key == key && (i == 0 || before->rows[i - 1].key != key);
    }
    *added = after->cards - kept;
    *removed = before != NULL ? before->cards - kept : 0;
}

static void format_ccl_row(const struct canceled_row *row, GString *out)
{
    static const char months[][4] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    struct fascn fascn = fascn_of_id(row->key, row->tail);
    char hex[FASCN_HEX_SIZE], date[sizeof "20Aug2012"] = "";

    if (row->since != 0)
        g_snprintf(date, sizeof date, "%02u%s%04u", row->since % 100, months[row->since / 100 % 100 - 1],
                   row->since / 10000);
    g_string_append(out, fascn_format_hex(&fascn, hex));
    g_string_append_c(out, ',');
    g_string_append(out, date);
}

static void format_vccl_row(const struct canceled_row *row, GString *out)
{
    char cin[CIN_TEXT_SIZE];

    g_string_append(out, "=\"");
    g_string_append(out, cin_format((card_cin)row->key, cin));
    g_string_append_c(out, '"');
}

GString *canceled_list_format(const struct canceled_list *list)
{
    GString *out = g_string_new(NULL);

    for (size_t i = 0; i < list->count; i++) {
        (list->kind == LIST_CCL ? format_ccl_row : format_vccl_row)(&list->rows[i], out);
        g_string_append(out, "\r\n");
    }
    return out;
}
