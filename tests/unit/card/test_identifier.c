#include "unit.h"

#include "card/wiegand.h"
#include "verdicts.h"

#define SAMPLE_HEX "D70339DAA1822C10842125A1685821084216C1B9870339A3EB"
#define SAMPLE_DIGITS "7099-5012-000004-1-1-0000006163-1-7099-2"
#define SAMPLE_ID 70995012000004

static struct verdict why;

static struct identifier parsed(const char *text)
{
    struct identifier card;

    assert_accepted(identifier_parse(text, &card, &why), &why);
    return card;
}

static struct fascn random_fascn(GRand *random)
{
    char digits[FASCN_DIGITS];

    for (size_t i = 0; i < sizeof digits; i++)
        digits[i] = (char)g_rand_int_range(random, '0', '9' + 1);
    return fascn_of_digits(digits);
}

static void every_spelling_gives_the_same_fascn(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {
        SAMPLE_HEX,
        "d70339daa1822c10842125a1685821084216c1b9870339a3eb",
        "D7 03 39 DA A1 82 2C 10 84 21 25 A1 68 58 21 08 42 16 C1 B9 87 03 39 A3 EB",
        "d7:03:39:da:a1:82:2c:10:84:21:25:a1:68:58:21:08:42:16:c1:b9:87:03:39:a3:eb",
        " 0x" SAMPLE_HEX "\r\n",
        "\\x" SAMPLE_HEX,
        SAMPLE_DIGITS,
        "70995012000004110000006163170992",
        "1wM52qGCLBCEISWhaFghCEIWwbmHAzmj6w==",
        "1wM52qGCLBCEISWhaFghCEIWwbmHAzmj6w",
    };
    char hex[FASCN_HEX_SIZE], digits[FASCN_TEXT_SIZE];

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        struct identifier card = parsed(spellings[i]);

        assert_true(card.has_fascn);
        assert_int_equal(card.id, SAMPLE_ID);
        assert_string_equal(fascn_format_hex(&card.fascn, hex), SAMPLE_HEX);
        assert_string_equal(fascn_format_digits(&card.fascn, digits), SAMPLE_DIGITS);
    }
}

static void every_spelling_gives_the_same_id(void **state G_GNUC_UNUSED)
{
    static const char *const spellings[] = {
        "7099-1055-048796",
        "70991055048796",
        "7099105504879611",
        "7099-1055-048796-1-2",
        "7099 1055\u00a0048796",
        "7099\u20131055\u2013048796",
        "91be2094-f6dc-5349-8000-4090e49e505c",
        "{91BE2094-F6DC-5349-8000-4090E49E505C}",
        "urn:uuid:91be2094-f6dc-5349-8000-4090e49e505c",
        "91be2094f6dc534980004090e49e505c",
    };
    char id[CARD_ID_TEXT_SIZE], uuid[UUID_TEXT_SIZE];

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        struct identifier card = parsed(spellings[i]);

        assert_false(card.has_fascn);
        assert_string_equal(card_id_format(card.id, id), "7099-1055-048796");
        assert_string_equal(card_id_format_uuid(card.id, uuid), "91be2094-f6dc-5349-8000-4090e49e505c");
    }
}

static void zero_bytes_may_pad_a_fascn(void **state G_GNUC_UNUSED)
{
    struct identifier plain = parsed(SAMPLE_HEX), behind = parsed(SAMPLE_HEX "00000000000000"),
                      around = parsed("0x0000" SAMPLE_HEX "00");

    assert_true(behind.has_fascn && fascn_equal(&behind.fascn, &plain.fascn));
    assert_true(around.has_fascn && fascn_equal(&around.fascn, &plain.fascn));
}

static bool agree(const char *one, const char *other)
{
    struct identifier a = parsed(one), b = parsed(other);

    assert_int_equal(identifiers_agree(&a, &b), identifiers_agree(&b, &a));
    return identifiers_agree(&a, &b);
}

static void spellings_agree_in_what_both_tell(void **state G_GNUC_UNUSED)
{
    assert_true(agree(SAMPLE_HEX, SAMPLE_DIGITS) && agree(SAMPLE_HEX, "70995012000004"));
    assert_true(agree(SAMPLE_HEX, "7099501200000411") && agree("70995012000004", "7099501200000412"));
    assert_true(agree(SAMPLE_HEX, "7099501200000410"));
    assert_false(agree(SAMPLE_HEX, "7099501200000412") || agree("7099501200000411", "7099501200000421"));
    assert_false(agree(SAMPLE_HEX, "70995012000005"));
    assert_false(agree(SAMPLE_HEX, "7099-5012-000004-1-1-0000006164-1-7099-2"));
}

static void what_names_no_card_is_refused(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"", "has 0 digits"},
        {"30000102", "are a CIN"},
        {"7099-5012-4", "has 9 digits"},
        {"7099-50120-00004", "wrong place"},
        {"-70995012000004", "wrong place"},
        {"7.0995E+13", "not a card number"},
        {"7099501200000A", "has 14 digits"},
        {SAMPLE_HEX "FF", "has 52 digits"},
        {SAMPLE_HEX "0", "has 51 digits"},
        {"0" SAMPLE_HEX "0", "has 52 digits"},
        {SAMPLE_HEX "0001", "has 54 digits"},
        {"D70339DAA1822C10842125A1685821084216C1B9870339A3EA", "LRC"},
        {"D60339DAA1822C10842125A1685821084216C1B9870339A3EB",
         "character 2 of 40, in byte 1, fails its parity"},
        {"0F0339DAA1822C10842125A1685821084216C1B9870339A3EB", "not the right separator"},
        {"D7C339DAA1822C10842125A1685821084216C1B9870339A3EB", "not a digit"},
        {"00000000-0000-0000-0000-000000000000", "names no card"},
        {"91be2094f6dc534980014090e49e505c", "not a NEXGEN"},
        {"91be2094f6dc53498000ffffffffffff", "not a NEXGEN"},
        {"1wM52qGCLBCEISWhaFghCEIWwbmHAzm!6w==", "not a card number"},
    };
    struct identifier card;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refused(identifier_parse(cases[i][0], &card, &why), &why, cases[i][1]);
    assert_refused(fascn_parse(span_of_string("short"), &card.fascn, &why), &why, "has 5");
}

/* SCEPACS 2.2, figures 8 and 10. */
static void the_specifications_example_has_its_fields(void **state G_GNUC_UNUSED)
{
    struct identifier card = parsed("D0439458210C2C19A0846D83685A1082108CE73984108CA3FC");
    struct fascn_fields fields = fascn_fields(&card.fascn);

    assert_int_equal(fields.agency, 32);
    assert_int_equal(fields.system, 1);
    assert_int_equal(fields.credential, 92446);
    assert_int_equal(fields.series, 0);
    assert_int_equal(fields.issue, 1);
    assert_int_equal(fields.person, 1112223333);
    assert_int_equal(fields.organization_category, 1);
    assert_int_equal(fields.organization, 1223);
    assert_int_equal(fields.association, 2);
    assert_false(card_id_is_twic(card.id));
    assert_true(card_id_is_twic(SAMPLE_ID));
}

static void placeholders_are_known(void **state G_GNUC_UNUSED)
{
    assert_true(card_id_is_placeholder(parsed("9999-9999-999999").id));
    assert_true(card_id_is_placeholder(parsed("0000-0000-000000").id));
    assert_false(card_id_is_placeholder(parsed("9999-9999-999998").id));
}

static void random_cards_survive_every_spelling(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    char text[WIEGAND75_SIZE];
    struct identifier again;

    for (int i = 0; i < 2000; i++) {
        struct fascn fascn = random_fascn(random);
        card_id id = fascn_id(&fascn);
        civil_date expires = date_add_days(20000101, g_rand_int_range(random, 0, 30000));

        again = parsed(fascn_format_hex(&fascn, text));
        assert_true(fascn_equal(&again.fascn, &fascn));
        again = parsed(fascn_format_digits(&fascn, text));
        assert_true(fascn_equal(&again.fascn, &fascn));
        assert_int_equal(parsed(card_id_format(id, text)).id, id);
        assert_int_equal(parsed(card_id_format_uuid(id, text)).id, id);
        assert_true(wiegand_parse(wiegand48_format(id, text), PARITY_EVEN_ODD, &again, &why));
        assert_true(again.id == id && again.expires == 0 && !again.has_fascn);
        assert_true(wiegand_parse(wiegand75_format(id, expires, PARITY_EVEN_ODD, text), PARITY_EVEN_ODD,
                                  &again, &why));
        assert_true(again.id == id && again.expires == expires);
    }
}

static void any_two_flipped_bits_of_a_fascn_are_caught(void **state G_GNUC_UNUSED)
{
    struct fascn good = parsed(SAMPLE_HEX).fascn, out;

    for (int first = 0; first < 8 * FASCN_BYTES; first++) {
        for (int second = first; second < 8 * FASCN_BYTES; second++) {
            struct fascn bad = good;

            bad.bytes[first / 8] ^= 1 << first % 8;
            bad.bytes[second / 8] ^= (second != first) << second % 8;
            assert_false(fascn_parse(span_of(bad.bytes, FASCN_BYTES), &out, &why));
            assert_false(fascn_equal(&bad, &good));
        }
    }
}

#define ID_BITS                                                                                              \
    "01101110111011"                                                                                         \
    "01001110010100"                                                                                         \
    "00000000000000000100" /* 7099, 5012, 4 */

static void wiegand_frames_follow_the_tables(void **state G_GNUC_UNUSED)
{
    char bits[WIEGAND75_SIZE];
    struct identifier card;

    assert_string_equal(wiegand48_format(SAMPLE_ID, bits), ID_BITS);
    assert_string_equal(wiegand75_format(SAMPLE_ID, 20350630, PARITY_EVEN_ODD, bits),
                        "0" ID_BITS "1001101101000011010100110"
                        "0");
    for (size_t i = 0; i < WIEGAND75_SIZE - 1; i++) {
        bits[i] ^= 1;
        assert_refused(wiegand_parse(bits, PARITY_EVEN_ODD, &card, &why), &why, "parity");
        bits[i] ^= 1;
    }
    assert_refused(wiegand_parse(wiegand75_format(SAMPLE_ID, 20351301, PARITY_EVEN_ODD, bits),
                                 PARITY_EVEN_ODD, &card, &why),
                   &why, "not a date");
    assert_refused(wiegand_parse(ID_BITS "0", PARITY_EVEN_ODD, &card, &why), &why, "has 49");
    assert_refused(wiegand_parse("012", PARITY_EVEN_ODD, &card, &why), &why, "Character 3");
    memset(wiegand48_format(SAMPLE_ID, bits), '1', 14);
    assert_refused(wiegand_parse(bits, PARITY_EVEN_ODD, &card, &why), &why, "16383-5012-4");
}

static void a_cin_is_8_digits_or_a_bar_code(void **state G_GNUC_UNUSED)
{
    static const char *const good[] = {"00123456", " 0012 3456\r\n", "7099123400123456", "70991234-00123456"};
    static const char *const bad[] = {"",         "123456",           "123456789",       "-12345678",
                                      "1234567A", "1234567800123456", "7099-5012-000004"};
    char text[CIN_TEXT_SIZE];
    card_cin cin;

    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        assert_accepted(cin_parse(good[i], &cin, &why), &why);
        assert_string_equal(cin_format(cin, text), "00123456");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(cin_parse(bad[i], &cin, &why), &why, "not a CIN");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_fascn),
        cmocka_unit_test(every_spelling_gives_the_same_id),
        cmocka_unit_test(zero_bytes_may_pad_a_fascn),
        cmocka_unit_test(spellings_agree_in_what_both_tell),
        cmocka_unit_test(what_names_no_card_is_refused),
        cmocka_unit_test(the_specifications_example_has_its_fields),
        cmocka_unit_test(placeholders_are_known),
        cmocka_unit_test(random_cards_survive_every_spelling),
        cmocka_unit_test(any_two_flipped_bits_of_a_fascn_are_caught),
        cmocka_unit_test(wiegand_frames_follow_the_tables),
        cmocka_unit_test(a_cin_is_8_digits_or_a_bar_code),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
