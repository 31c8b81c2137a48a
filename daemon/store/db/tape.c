#include "store/db/tape.h"

#include <string.h>

#define CHUNK_BYTES MIB
#define RESULT_HEAD_BYTES 13

struct tape *tape_new(void)
{
    struct tape *tape = g_new0(struct tape, 1);

    tape->chunks = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    tape->open = g_byte_array_new();
    return tape;
}

void tape_free(struct tape *tape)
{
    g_ptr_array_unref(tape->chunks);
    g_byte_array_unref(tape->open);
    g_free(tape);
}

static uint8_t *extend(struct tape *tape, size_t len)
{
    guint start = tape->open->len;

    return g_byte_array_set_size(tape->open, start + (guint)len)->data + start;
}

void tape_add_mark(struct tape *tape, uint32_t mark)
{
    put_number(put_number(extend(tape, 5), 1, 'M'), 4, mark);
}

static uint8_t *put_result_head(uint8_t *at, const char *sql, int rows, int columns)
{
    at = put_number(put_number(at, 1, 'R'), 4, g_str_hash(sql));
    return put_number(put_number(at, 4, (uint64_t)rows), 4, (uint64_t)columns);
}

void tape_add_value(struct tape *tape, const char *sql, struct span value)
{
    uint8_t *at = put_result_head(extend(tape, RESULT_HEAD_BYTES + 5 + value.len), sql, 1, 1);

    put_number(mempcpy(put_number(at, 4, value.len), value.data, value.len), 1, 0);
    if (tape->open->len >= CHUNK_BYTES)
        tape_cut(tape);
}

void tape_add_result(struct tape *tape, const char *sql, const PGresult *result)
{
    int rows = PQntuples(result), columns = PQnfields(result);
    size_t size = RESULT_HEAD_BYTES;

    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++)
            size += 5 + (size_t)PQgetlength(result, row, column);
    }
    uint8_t *at = put_result_head(extend(tape, size), sql, rows, columns);

    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            size_t len = (size_t)PQgetlength(result, row, column);

            at = put_number(at, 4, PQgetisnull(result, row, column) ? TAPED_NULL : len);
            at = mempcpy(at, PQgetvalue(result, row, column), len + 1);
        }
    }
    if (tape->open->len >= CHUNK_BYTES)
        tape_cut(tape);
}

void tape_cut(struct tape *tape)
{
    if (tape->open->len == 0)
        return;
    g_ptr_array_add(tape->chunks, g_byte_array_free_to_bytes(tape->open));
    tape->open = g_byte_array_new();
    if (tape->drain != NULL)
        tape->drain(tape, tape->context);
}

void playback_clear(struct playback *playback)
{
    g_clear_pointer(&playback->chunk, g_bytes_unref);
    playback->rest = (struct span){0};
}

bool playback_ended(struct playback *playback)
{
    if (playback->rest.len > 0)
        return false;
    playback_clear(playback);
    playback->chunk = playback->next_chunk(playback->context);
    if (playback->chunk != NULL)
        playback->rest = span_of(g_bytes_get_data(playback->chunk, NULL), g_bytes_get_size(playback->chunk));
    return playback->rest.len == 0;
}

static bool take_head(struct playback *playback, uint8_t kind, uint64_t *number)
{
    uint8_t found;

    return !playback_ended(playback) && span_take_byte(&playback->rest, &found) && found == kind
        && span_take_number(&playback->rest, 4, number);
}

bool playback_mark(struct playback *playback, uint32_t *mark)
{
    uint64_t number = 0;
    bool ok = take_head(playback, 'M', &number);

    *mark = (uint32_t)number;
    return ok;
}

bool playback_result(struct playback *playback, const char *sql, struct rows *out)
{
    struct span *in = &playback->rest;
    uint64_t hash, rows, columns;

    if (!take_head(playback, 'R', &hash) || hash != g_str_hash(sql) || !span_take_number(in, 4, &rows)
        || !span_take_number(in, 4, &columns) || rows > INT32_MAX || columns > UINT16_MAX
        || rows * columns > in->len / 5)
        return false;
    struct span all = *in, value;

    for (size_t i = 0; i < rows * columns; i++) {
        if (!taped_value_take(in, &value))
            return false;
    }
    *out = (struct rows){.chunk = g_bytes_ref(playback->chunk),
                         .unread = all,
                         .values = g_new0(struct span, columns),
                         .count = (int)rows,
                         .width = (int)columns};
    return true;
}
