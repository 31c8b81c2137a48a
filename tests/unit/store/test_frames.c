/* Events and their frames. Old journals and the chain's hashes depend on these exact bytes. */
#include <string.h>

#include "store/journal/segment.h"
#include "unit.h"

#define BYTES(literal) span_of(literal, sizeof(literal) - 1)
#define TIME "\0\0\0\0\0\0\1\2"
#define RECORD                                                                                               \
    TIME "\0access\0"                                                                                        \
         "\1ok\0"                                                                                            \
         "\4"                                                                                                \
         "4\0"

static const struct event sample = {.time_us = 0x102, .kind = "access", .mode = "4"};

static GString *framed(const struct event *event, uint64_t sequence)
{
    GString *frame = g_string_set_size(g_string_new(NULL), FRAME_HEADER_BYTES);

    event_encode(event, frame);
    frame_seal(frame->str, frame->len, sequence);
    return frame;
}

static void the_format_is_fixed(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) frame = framed(&sample, 7);

    assert_true(span_equal(span_of(frame->str, frame->len),
                           BYTES("\xffTJ1"
                                 "\x98\xca\xc4\x96"
                                 "\0\0\0\x17"
                                 "\0\0\0\0\0\0\0\7" RECORD)));
}

static void every_field_comes_back_in_its_place(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) record = g_string_new(NULL);
    struct event event = {.time_us = 1893456000123456}, back;

    for (size_t i = 0; i < EVENT_FIELDS; i++)
        event.field[i] = event_field_name(i);
    event.message = "";
    event.name = "PE\u00d1A";
    event.cin = NULL;
    event_encode(&event, record);
    assert_true(event_decode(span_of(record->str, record->len), &back));
    assert_int_equal(back.time_us, event.time_us);
    for (size_t i = 0; i < EVENT_FIELDS; i++)
        assert_int_equal(g_strcmp0(back.field[i], event.field[i]), 0);
    assert_string_equal(back.fascn, "fascn");
    assert_string_equal(back.match, "match");
}

static void text_that_is_not_utf8_is_mended(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) record = g_string_new(NULL);
    struct event back;

    event_encode(&(struct event){.kind = "access", .name = "PE\321A"}, record);
    assert_true(event_decode(span_of(record->str, record->len), &back));
    assert_string_equal(back.name, "PE\ufffdA");
}

static void a_record_that_is_cut_or_unknown_is_refused(void **state G_GNUC_UNUSED)
{
    struct event event;

    assert_true(event_decode(BYTES(RECORD), &event));
    assert_false(event_decode(BYTES("\0\0\0"), &event));
    assert_false(event_decode(BYTES(TIME "\0access\0"), &event));
    assert_false(event_decode(BYTES(RECORD "\5"), &event));
    assert_false(event_decode(BYTES(RECORD "\5no end"), &event));
    assert_false(event_decode(BYTES(RECORD "\177unknown\0"), &event));
}

static void frames_are_taken_one_by_one(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) both = framed(&sample, 7), second = framed(&sample, UINT64_MAX);
    struct frame frame;

    g_string_append_len(both, second->str, (gssize)second->len);
    struct span in = span_of(both->str, both->len);
    assert_true(frame_take(&in, &frame) && frame.sequence == 7 && span_equal(frame.record, BYTES(RECORD)));
    assert_true(frame_take(&in, &frame) && frame.sequence == UINT64_MAX);
    assert_int_equal(in.len, 0);
    assert_false(frame_take(&in, &frame));
}

static void assert_not_taken(const char *bytes, size_t len)
{
    struct span in = span_of(bytes, len);
    struct frame frame;

    assert_false(frame_take(&in, &frame));
    assert_int_equal(in.len, len);
}

static void no_cut_or_flipped_bit_goes_unseen(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) frame = framed(&sample, 7);

    for (size_t len = 0; len < frame->len; len++)
        assert_not_taken(frame->str, len);
    for (size_t bit = 0; bit < 8 * frame->len; bit++) {
        frame->str[bit / 8] ^= (char)(1 << bit % 8);
        assert_not_taken(frame->str, frame->len);
        frame->str[bit / 8] ^= (char)(1 << bit % 8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_format_is_fixed),
        cmocka_unit_test(every_field_comes_back_in_its_place),
        cmocka_unit_test(text_that_is_not_utf8_is_mended),
        cmocka_unit_test(a_record_that_is_cut_or_unknown_is_refused),
        cmocka_unit_test(frames_are_taken_one_by_one),
        cmocka_unit_test(no_cut_or_flipped_bit_goes_unseen),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
