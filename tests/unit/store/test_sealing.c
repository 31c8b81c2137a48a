#include <string.h>

#include "store/keys.h"
#include "unit.h"

#define CARD 70995012000004
#define SECRET span_of_string("0123456789012345")

static const struct keys keys = {.versions = {{.seal = {1}}}, .count = 1, .in_use = 1},
                         other_keys = {.versions = {{.seal = {2}}}, .count = 1, .in_use = 1};

static bool opens(struct sealer *sealer, const char *column, uint64_t owner, struct span sealed)
{
    g_auto(blob_t) secret = {0};
    bool opened = unseal(sealer, column, owner, sealed, &secret);

    assert_true(opened ? span_equal(blob_span(secret), SECRET) : secret.data == NULL);
    return opened;
}

static void a_secret_opens_only_for_its_card_column_and_key(void **state G_GNUC_UNUSED)
{
    g_autoptr(sealer_t) sealer = sealer_new(&keys), stranger = sealer_new(&other_keys);
    g_auto(blob_t) sealed = {0};

    assert_true(seal(sealer, "tpk", CARD, SECRET, &sealed));
    assert_false(opens(sealer, "tpk", CARD + 1, blob_span(sealed)));
    assert_false(opens(sealer, "tpk", CARD + (1ULL << 32), blob_span(sealed)));
    assert_false(opens(sealer, "picture", CARD, blob_span(sealed)));
    assert_false(opens(stranger, "tpk", CARD, blob_span(sealed)));
    assert_true(opens(sealer, "tpk", CARD, blob_span(sealed)));
}

static void it_shows_nothing_and_never_repeats(void **state G_GNUC_UNUSED)
{
    g_autoptr(sealer_t) sealer = sealer_new(&keys);
    g_auto(blob_t) first = {0}, second = {0};

    assert_true(seal(sealer, "tpk", CARD, SECRET, &first) && seal(sealer, "tpk", CARD, SECRET, &second));
    assert_null(memmem(first.data, first.len, SECRET.data, SECRET.len));
    assert_false(span_equal(blob_span(first), blob_span(second)));
}

static void no_cut_or_flipped_bit_opens(void **state G_GNUC_UNUSED)
{
    g_autoptr(sealer_t) sealer = sealer_new(&keys);
    g_auto(blob_t) sealed = {0};

    assert_true(seal(sealer, "tpk", CARD, SECRET, &sealed));
    for (size_t len = 0; len < sealed.len; len++)
        assert_false(opens(sealer, "tpk", CARD, span_of(sealed.data, len)));
    for (size_t bit = 0; bit < 8 * sealed.len; bit++) {
        sealed.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_false(opens(sealer, "tpk", CARD, blob_span(sealed)));
        sealed.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    assert_true(opens(sealer, "tpk", CARD, blob_span(sealed)));
}

/* Made with Python's cryptography, so that what old databases hold stays readable. */
static void the_format_is_fixed(void **state G_GNUC_UNUSED)
{
    g_autoptr(sealer_t) sealer = sealer_new(&keys);
    g_auto(blob_t) sealed = {0};

    assert_true(base64_decode(span_of_string("AQABAgMEBQYHCAkKC5ySgx7z1oVQXPEgBMgE6McGKRkrvy9mJjRTPVMipVDC"),
                              &sealed));
    assert_true(opens(sealer, "tpk", CARD, blob_span(sealed)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_secret_opens_only_for_its_card_column_and_key),
        cmocka_unit_test(it_shows_nothing_and_never_repeats),
        cmocka_unit_test(no_cut_or_flipped_bit_opens),
        cmocka_unit_test(the_format_is_fixed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
