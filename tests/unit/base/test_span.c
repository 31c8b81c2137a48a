#include "unit.h"

#include <string.h>

#include "base/span.h"

static void taking_stops_at_the_end(void **state G_GNUC_UNUSED)
{
    struct span in = span_of_string("\x01\x02\x03\x04"), part;
    uint64_t number;
    uint8_t byte;

    assert_false(span_take(&in, 5, &part));
    assert_false(span_skip(&in, SIZE_MAX));
    assert_false(span_take_number(&in, 5, &number));
    assert_int_equal(in.len, 4);
    assert_true(span_take_number(&in, 3, &number));
    assert_int_equal(number, 0x010203);
    assert_true(span_take_byte(&in, &byte));
    assert_int_equal(byte, 4);
    assert_false(span_take_byte(&in, &byte));
    in = span_of_string("more than eight");
    assert_false(span_take_number(&in, 9, &number));
}

static void spans_compare_by_content(void **state G_GNUC_UNUSED)
{
    assert_true(span_equal(span_of_string(NULL), span_of_string("")));
    assert_false(span_equal(span_of_string("ab"), span_of_string("ac")));
    assert_false(span_equal(span_of_string("ab"), span_of_string("abc")));
    assert_true(span_starts_with(span_of_string("abc"), "ab"));
    assert_false(span_starts_with(span_of("abc", 1), "ab"));
}

static void one_high_bit_anywhere_is_not_ascii(void **state G_GNUC_UNUSED)
{
    char text[] = "twenty-one characters";

    for (size_t i = 0; i < sizeof text - 1; i++) {
        assert_true(span_is_ascii(span_of_string(text)));
        text[i] = (char)0x80;
        assert_false(span_is_ascii(span_of_string(text)));
        text[i] = 0x7f;
    }
}

static void numbers_are_big_endian(void **state G_GNUC_UNUSED)
{
    uint8_t bytes[3];

    assert_ptr_equal(put_number(bytes, 3, 0x01020304), bytes + 3);
    assert_memory_equal(bytes, "\x02\x03\x04", 3);
}

static void hex_has_an_exact_length(void **state G_GNUC_UNUSED)
{
    static const char *const bad[] = {"", "0a1", "0a1b2", "0a1b2c", "0a-1b", "0g1b"};
    uint8_t bytes[2];
    char text[5];

    assert_true(hex_decode(span_of_string("0a: Fb"), bytes, 2));
    assert_string_equal(hex_encode(span_of(bytes, 2), text), "0AFB");
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_false(hex_decode(span_of_string(bad[i]), bytes, 2));
}

static void base64_refuses_what_it_would_have_to_skip(void **state G_GNUC_UNUSED)
{
    static const char *const bad[] = {"Y", "YQ===", "YWJj=", "YQ==YQ==", "YW!j", "YW-_"};
    struct blob out;

    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_false(base64_decode(span_of_string(bad[i]), &out));
}

static void base64_may_be_wrapped_or_unpadded(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (size_t len = 0; len < 300; len++) {
        g_auto(blob_t) bytes = blob_new(len), out = {0};

        for (size_t i = 0; i < len; i++)
            bytes.data[i] = (uint8_t)g_rand_int(random);
        g_autoptr(GString) text = g_string_new(NULL);
        g_autofree char *encoded = g_base64_encode(bytes.data, len);
        g_string_append_len(text, encoded,
                            (gssize)(g_rand_boolean(random) ? strlen(encoded) : strcspn(encoded, "=")));
        g_string_insert(text, g_rand_int_range(random, 0, (int)text->len + 1), "\r\n ");
        assert_true(base64_decode(span_of(text->str, text->len), &out));
        assert_true(span_equal(blob_span(out), blob_span(bytes)));
        assert_int_equal(out.data[out.len], 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(taking_stops_at_the_end),
        cmocka_unit_test(one_high_bit_anywhere_is_not_ascii),
        cmocka_unit_test(spans_compare_by_content),
        cmocka_unit_test(numbers_are_big_endian),
        cmocka_unit_test(hex_has_an_exact_length),
        cmocka_unit_test(base64_refuses_what_it_would_have_to_skip),
        cmocka_unit_test(base64_may_be_wrapped_or_unpadded),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
