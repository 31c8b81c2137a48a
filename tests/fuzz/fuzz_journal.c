/* The input as a journal, and as one record in a sound frame, since a fuzzer cannot guess a checksum. */
#include "store/journal/segment.h"

static void try_record(struct span record)
{
    g_autoptr(GString) encoded = g_string_new(NULL);
    struct event event, again;

    if (!event_decode(record, &event))
        return;
    event_encode(&event, encoded);
    g_assert(event_decode(span_of(encoded->str, encoded->len), &again));
    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        g_autofree char *mended = event.field[i] != NULL ? g_utf8_make_valid(event.field[i], -1) : NULL;

        g_assert(g_strcmp0(mended, again.field[i]) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GString) sealed = g_string_set_size(g_string_new(NULL), FRAME_HEADER_BYTES);
    struct span in = span_of(data, size);
    struct frame frame;

    try_record(in);
    while (frame_take(&in, &frame))
        try_record(frame.record);

    g_string_append_len(sealed, (const char *)data, (gssize)size);
    frame_seal(sealed->str, sealed->len, size);
    in = span_of(sealed->str, sealed->len);
    if (size <= RECORD_MAX_BYTES)
        g_assert(frame_take(&in, &frame) && frame.sequence == size
                 && span_equal(frame.record, span_of(data, size)));
    return 0;
}
