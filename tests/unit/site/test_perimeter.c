/* Modes, claims and source addresses, as an officer types them and as they pick a reader. */
#include "site/perimeter.h"
#include "site/shared.h"
#include "verdicts.h"

static void modes_are_read_in_every_spelling(void **state G_GNUC_UNUSED)
{
    static const char *const good[][2] = {
        {"4", "4"}, {"6, 2,4", "2,4,6"}, {"0 4-6", "0,4,5,6"}, {"ALL", "0,1,2,3,4,5,6"}, {"none", "none"}};
    static const char *const bad[] = {"7", "12", "-1", "1-", "4-2", "1-7", "1;2", "four", "1 - 3"};
    char text[MODES_TEXT_SIZE];
    struct verdict why;
    mode_set modes;

    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        assert_accepted(modes_parse(good[i][0], &modes, &why), &why);
        assert_string_equal(modes_format(modes, text), good[i][1]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
        modes = MODE(4);
        assert_refused(modes_parse(bad[i], &modes, &why), &why, "is not a mode");
        assert_int_equal(modes, MODE(4));
    }
}

static void claims_are_read_in_every_spelling(void **state G_GNUC_UNUSED)
{
    struct verdict why;
    claim_set claims;

    assert_accepted(claims_parse("Card-Auth, face", &claims, &why), &why);
    assert_int_equal(claims, CLAIM(CLAIM_CARD_AUTH) | CLAIM(CLAIM_FACE));
    assert_accepted(claims_parse("all", &claims, &why), &why);
    assert_int_equal(claims, 0xf);
    assert_accepted(claims_parse("none", &claims, &why), &why);
    assert_int_equal(claims, 0);
    assert_refused(claims_parse("chuid,pin", &claims, &why), &why, "\"pin\"");
}

static struct network network(const char *text)
{
    struct network parsed;
    struct verdict why;

    assert_accepted(network_parse(text, &parsed, &why), &why);
    return parsed;
}

static void ranges_are_read_and_written(void **state G_GNUC_UNUSED)
{
    static const char *const good[][2] = {{"192.0.2.7", "192.0.2.7/32"},
                                          {" 192.0.2.128 / 25 ", "192.0.2.128/25"},
                                          {"::ffff:192.0.2.7", "192.0.2.7/32"},
                                          {"2001:DB8::/33", "2001:db8::/33"}};
    static const char *const bad[][2] = {
        {"", "not an IP"},           {"gate.example", "not an IP"},   {"192.0.2", "not an IP"},
        {"192.0.2.0/", "not an IP"}, {"192.0.2.0/33", "not an IP"},   {"::/129", "not an IP"},
        {"0.0.0.0/0", "every host"}, {"::/0", "every host"},          {"::ffff:0.0.0.0/96", "every host"},
        {"::/64", "every host"},     {"192.0.2.7/24", "192.0.2.0/24"}};
    char text[NETWORK_TEXT_SIZE];
    struct network parsed;
    struct verdict why;

    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        parsed = network(good[i][0]);
        assert_string_equal(network_format(&parsed, text), good[i][1]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(network_parse(bad[i][0], &parsed, &why), &why, bad[i][1]);
}

static const char *reader_at(const struct perimeter *perimeter, const char *text)
{
    struct network address = network(text);
    const struct reader *reader = perimeter_reader_by_address(perimeter, &address);

    return reader != NULL ? reader->name : "nobody";
}

static void the_narrowest_range_names_the_reader(void **state G_GNUC_UNUSED)
{
    struct perimeter *perimeter = perimeter_new();

    perimeter_add_reader(perimeter,
                         &(struct reader){"yard", .has_address = true, .address = network("192.0.2.0/25")});
    perimeter_add_reader(perimeter,
                         &(struct reader){"door", .has_address = true, .address = network("192.0.2.7")});
    perimeter_add_reader(perimeter,
                         &(struct reader){"pier", .has_address = true, .address = network("2001:db8::/32")});
    assert_string_equal(reader_at(perimeter, "192.0.2.7"), "door");
    assert_string_equal(reader_at(perimeter, "192.0.2.127"), "yard");
    assert_string_equal(reader_at(perimeter, "192.0.2.128"), "nobody");
    assert_string_equal(reader_at(perimeter, "::192.0.2.7"), "nobody");
    assert_string_equal(reader_at(perimeter, "2001:db8:1::1"), "pier");
    assert_string_equal(perimeter_reader(perimeter, "DOOR")->name, "door");
    shared_unref(perimeter);
}

static void a_name_is_harmless(void **state G_GNUC_UNUSED)
{
    static const char *const bad[] = {"", " a", "a ", "..", "a/b", "a:b", "=1", "a\n", "\u00e9"};
    g_autofree char *too_long = g_strnfill(LABEL_MAX + 1, 'a');
    struct verdict why;

    assert_accepted(label_check("zone", "Berth 4.north_gate-1", &why), &why);
    assert_accepted(label_check("zone", too_long + 1, &why), &why);
    assert_refused(label_check("zone", too_long, &why), &why, "cannot name a zone");
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_refused(label_check("zone", bad[i], &why), &why, "cannot name a zone");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_are_read_in_every_spelling),
        cmocka_unit_test(claims_are_read_in_every_spelling),
        cmocka_unit_test(ranges_are_read_and_written),
        cmocka_unit_test(the_narrowest_range_names_the_reader),
        cmocka_unit_test(a_name_is_harmless),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
