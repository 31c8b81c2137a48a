#define ZLIB_CONST
#include <zlib.h>

#include "card/card_auth.h"
#include "card/cbeff.h"
#include "card/chuid.h"
#include "card/container.h"
#include "card/minutiae.h"
#include "card/printed.h"
#include "card/tlv.h"
#include "card/tpk.h"
#include "verdicts.h"

#define BYTES(literal) span_of(literal, sizeof(literal) - 1)
#define FASCN_ELEMENT                                                                                        \
    "\x30\x19\xD7\x03\x39\xDA\xA1\x82\x2C\x10\x84\x21\x25\xA1\x68\x58\x21\x08\x42\x16\xC1\xB9\x87\x03\x39"   \
    "\xA3\xEB"
#define EXPIRY_ELEMENT                                                                                       \
    "\x35\x08"                                                                                               \
    "20300228"
#define KEY "0123456789abcdef"
#define MINUTIAE_HEADER                                                                                      \
    "FMR\0 20\0\0\0\0\0\0\1"                                                                                 \
    "12345678901234"

static void tlv_takes_long_tags_and_lengths(void **state G_GNUC_UNUSED)
{
    struct span in = BYTES("\x5F\xC1\x02\x82\x00\x02xy\xFE\x00");
    struct tlv element;

    assert_true(tlv_take(&in, &element));
    assert_int_equal(element.tag, 0x5FC102);
    assert_true(span_equal(element.value, BYTES("xy")));
    assert_false(tlv_take_tag(&in, 0x30, &element));
    assert_int_equal(in.len, 2);
}

static void tlv_refuses_what_is_not_whole(void **state G_GNUC_UNUSED)
{
    assert_true(tlv_well_formed(BYTES("\x30\x01x\x31\x00")));
    assert_false(tlv_well_formed(BYTES("\x30\x02x")));
    assert_false(tlv_well_formed(BYTES("\x30\x80\x00\x00")));
    assert_false(tlv_well_formed(BYTES("\x30\x84\xff\xff\xff\xffx")));
    assert_false(tlv_well_formed(BYTES("\x5F\x81\x81\x01\x00")));
    assert_false(tlv_well_formed(BYTES("\x30\x01x\x30\x00")));
}

static void empty_wrappers_are_no_object(void **state G_GNUC_UNUSED)
{
    assert_true(container_is_empty(BYTES("\x53\x00")));
    assert_true(container_is_empty(BYTES("\x53\x04\xBC\x00\xFE\x00")));
    assert_true(container_is_empty(BYTES("\x70\x00\x71\x01\x00\xFE\x00")));
    assert_false(container_is_empty(BYTES("\x53\x03\xBC\x01x")));
    assert_false(container_is_empty(BYTES("\x53")));
}

static void chuid_signature_covers_all_but_itself_and_the_buffer_length(void **state G_GNUC_UNUSED)
{
    struct chuid chuid;
    struct verdict why;

    assert_accepted(
        chuid_parse(BYTES("\xEE\x02\x01\x02" FASCN_ELEMENT "\x42\x01?" EXPIRY_ELEMENT "\x3E\x03sig\xFE\x00"),
                    "It", &chuid, &why),
        &why);
    assert_int_equal(chuid.expires, 20300228);
    assert_true(span_equal(chuid.signature, BYTES("sig")));
    g_auto(blob_t) covered = chuid_signed_bytes(&chuid, false);
    assert_true(span_equal(blob_span(covered), BYTES(FASCN_ELEMENT "\x42\x01?" EXPIRY_ELEMENT "\xFE\x00")));
}

static void chuid_faults_are_named(void **state G_GNUC_UNUSED)
{
    struct chuid chuid;
    struct verdict why;

    assert_refused(chuid_parse(BYTES(EXPIRY_ELEMENT), "It", &chuid, &why), &why, "no FASC-N");
    assert_refused(chuid_parse(BYTES(FASCN_ELEMENT "\x35\x08"
                                                   "20300229"),
                               "It", &chuid, &why),
                   &why, "expiration");
    assert_refused(chuid_parse(BYTES(FASCN_ELEMENT EXPIRY_ELEMENT EXPIRY_ELEMENT), "It", &chuid, &why), &why,
                   "repeats");
    assert_refused(chuid_parse(BYTES(FASCN_ELEMENT EXPIRY_ELEMENT "\x34\x01x"), "It", &chuid, &why), &why,
                   "GUID");
}

static bool inflate_zeros(size_t count, struct blob *der, struct verdict *why)
{
    g_auto(blob_t) zeros = blob_new(count);
    uint8_t container[KIB] = {0x71, 1, 1, 0x70, 0x82};
    uLongf packed = sizeof container - 7;

    assert_int_equal(compress(container + 7, &packed, zeros.data, zeros.len), Z_OK);
    put_number(container + 5, 2, packed);
    return card_auth_certificate(span_of(container, 7 + packed), der, why);
}

static void decompression_stops_at_the_limit(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) der = {0}, none = {0};
    struct verdict why;

    assert_accepted(inflate_zeros(CARD_CERTIFICATE_MAX_BYTES, &der, &why), &why);
    assert_int_equal(der.len, CARD_CERTIFICATE_MAX_BYTES);
    assert_refused(inflate_zeros(CARD_CERTIFICATE_MAX_BYTES + 1, &none, &why), &why, "64 KiB");
    assert_refused(card_auth_certificate(BYTES("\x70\x02xx\x71\x01\x01"), &none, &why), &why, "gzip");
}

static void tpk_is_bare_or_in_its_container(void **state G_GNUC_UNUSED)
{
    uint8_t key[TPK_BYTES];
    struct verdict why;

    assert_accepted(tpk_parse(BYTES(KEY), key, &why), &why);
    assert_accepted(tpk_parse(BYTES("\x53\x18\xC0\x10" KEY "\xC1\x01\x08\xC2\x01\x00"), key, &why), &why);
    assert_memory_equal(key, KEY, TPK_BYTES);
    assert_refused(tpk_parse(BYTES("\xC0\x10" KEY "\xC1\x01\x0A"), key, &why), &why, "algorithm");
    assert_refused(tpk_parse(BYTES(KEY "0"), key, &why), &why, "16 bytes");
}

static void cbeff_takes_padding_but_nothing_else_after_it(void **state G_GNUC_UNUSED)
{
    uint8_t bytes[88 + 2 + 2] = {3, 0x0d, 0, 0, 0, 1, 0, 1, [28] = 20, 30, 1, 1, [90] = 2, 2};
    struct cbeff cbeff;
    struct verdict why;

    assert_accepted(cbeff_parse(span_of(bytes, sizeof bytes), "It", &cbeff, &why), &why);
    assert_int_equal(cbeff.whole.len, 90);
    assert_int_equal(cbeff.valid_until, 1893456000);
    bytes[90] = 1;
    assert_refused(cbeff_parse(span_of(bytes, sizeof bytes), "It", &cbeff, &why), &why, "lengths");
    bytes[30] = 13;
    assert_refused(cbeff_parse(span_of(bytes, 90), "It", &cbeff, &why), &why, "impossible date");
}

static void only_views_with_minutiae_are_usable(void **state G_GNUC_UNUSED)
{
    struct verdict why;
    size_t fingers;

    assert_accepted(minutiae_count_usable(BYTES(MINUTIAE_HEADER "\2\0"
                                                                "\2\0\24\0\0\0"
                                                                "\7\0\120\1abcdef\0\1x"),
                                          &fingers, &why),
                    &why);
    assert_int_equal(fingers, 1);
    assert_accepted(minutiae_count_usable(BYTES(MINUTIAE_HEADER "\1\0"
                                                                "\2\0\24\0\0\0"),
                                          &fingers, &why),
                    &why);
    assert_int_equal(fingers, 0);
    assert_refused(minutiae_count_usable(BYTES(MINUTIAE_HEADER "\1\0"
                                                               "\2\0\24\2abcdef"),
                                         &fingers, &why),
                   &why, "view 1 of 1");
    assert_refused(minutiae_count_usable(BYTES("FAC\0"), &fingers, &why), &why, "INCITS 378");
}

static void printed_text_is_cleaned(void **state G_GNUC_UNUSED)
{
    struct printed printed;

    assert_true(printed_parse(BYTES("\x01\x0A"
                                    "SAMPLE\033X  \x05\x08"
                                    "30000102"),
                              &printed));
    assert_string_equal(printed.name, "SAMPLE X");
    assert_int_equal(printed.serial, 30000102);
    assert_true(printed_parse(BYTES("\x01\x01X\x05\x03"
                                    "123"),
                              &printed));
    assert_int_equal(printed.serial, CIN_NONE);
    assert_false(printed_parse(BYTES(FASCN_ELEMENT), &printed));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tlv_takes_long_tags_and_lengths),
        cmocka_unit_test(tlv_refuses_what_is_not_whole),
        cmocka_unit_test(empty_wrappers_are_no_object),
        cmocka_unit_test(chuid_signature_covers_all_but_itself_and_the_buffer_length),
        cmocka_unit_test(chuid_faults_are_named),
        cmocka_unit_test(decompression_stops_at_the_limit),
        cmocka_unit_test(tpk_is_bare_or_in_its_container),
        cmocka_unit_test(cbeff_takes_padding_but_nothing_else_after_it),
        cmocka_unit_test(only_views_with_minutiae_are_usable),
        cmocka_unit_test(printed_text_is_cleaned),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
