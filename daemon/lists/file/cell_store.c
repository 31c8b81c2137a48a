#include "lists/file/cell_store.h"

#include <string.h>

/* Each cell starts with its column in two bytes, and each row's end with END_OF_ROW. */
#define TAG_BYTES 2
#define AS_TEXT 0x8000u
#define END_OF_ROW 0x7fffu
#define LINE_BYTES 4

static uint8_t *extend(struct cell_store *store, size_t len)
{
    if (store->used + len > store->room.len) {
        struct blob larger = blob_new(2 * (store->used + len));

        if (store->used > 0)
            memcpy(larger.data, store->room.data, store->used);
        store->room.len = store->used; /* the rest was never touched */
        blob_free(&store->room);
        store->room = larger;
    }
    store->used += len;
    return store->room.data + store->used - len;
}

size_t cell_store_add_string(struct cell_store *store, struct span text)
{
    size_t offset = store->used;

    memcpy(extend(store, text.len + 1), text.data, text.len);
    return offset;
}

const char *cell_store_string(const struct cell_store *store, size_t offset)
{
    return (const char *)store->room.data + offset;
}

void cell_store_add_cell(struct cell_store *store, size_t column, struct span text, bool as_text)
{
    put_number(extend(store, TAG_BYTES), TAG_BYTES, column | (as_text ? AS_TEXT : 0));
    cell_store_add_string(store, text);
}

void cell_store_end_row(struct cell_store *store, size_t line)
{
    put_number(put_number(extend(store, TAG_BYTES + LINE_BYTES), TAG_BYTES, END_OF_ROW), LINE_BYTES, line);
    store->rows++;
}

bool cell_store_read(const struct cell_store *store, table_visit *visit, void *context, struct verdict *why)
{
    g_autofree struct table_row *row = g_new0(struct table_row, 1);
    struct span rest = span_of(store->room.data, store->used);

    /* A sheet's rows have no end that could be cut off, and no cell that a comma could split. */
    row->width = TABLE_MAX_COLUMNS;
    row->ended = true;
    for (uint64_t tag, line; span_take_number(&rest, TAG_BYTES, &tag);) {
        if (tag == END_OF_ROW && span_take_number(&rest, LINE_BYTES, &line)) {
            row->line = (size_t)line;
            if (!visit(row, context, why))
                return false;
            row->count = 0;
            continue;
        }
        for (; row->count < (tag & ~AS_TEXT); row->count++) {
            row->cells[row->count] = "";
            row->as_text[row->count] = false;
        }
        row->as_text[row->count] = tag & AS_TEXT;
        row->cells[row->count++] = (const char *)rest.data;
        span_skip(&rest, strlen((const char *)rest.data) + 1);
    }
    return true;
}

void cell_store_clear(struct cell_store *store)
{
    store->room.len = store->used;
    blob_free(&store->room);
    *store = (struct cell_store){0};
}
