#include "unit.h"

#include <string.h>

#include "admin/accounts/password.h"
#include "admin/accounts/qr.h"
#include "admin/accounts/totp.h"

static const uint8_t rfc_secret[TOTP_SECRET_BYTES] = "12345678901234567890";

static void a_password_matches_only_its_own_hash(void **state)
{
    (void)state;
    char hash[PASSWORD_HASH_SIZE], again[PASSWORD_HASH_SIZE];
    struct verdict why;

    assert_true(password_hash("caf\u00e9 by the harbor", hash, &why));
    assert_true(password_hash("caf\u00e9 by the harbor", again, &why));
    assert_string_not_equal(hash, again);
    assert_true(password_matches("cafe\u0301 by the harbor", hash));
    assert_false(password_matches("cafe by the harbor", hash));
    assert_false(password_matches("\xff", hash));
    assert_false(password_matches("", NULL));
    hash[strlen(hash) - 2] = '\0';
    assert_false(password_matches("caf\u00e9 by the harbor", hash));
}

/* Made by Python's hashlib.scrypt, so that stored hashes outlive changes to this code. */
static void a_stored_hash_still_matches(void **state)
{
    (void)state;
    assert_true(password_matches("tide crane lantern",
                                 "scrypt:32768:8:3$000102030405060708090A0B0C0D0E0F"
                                 "08001DA4C6E12EE528BD6A61ECDE59E70D848B23C1D8C5AC19F5F23443A2ED41"));
}

static void weak_passwords_are_refused(void **state)
{
    (void)state;
    g_autofree char *huge = g_strnfill(PASSWORD_MAX_BYTES + 1, 'x');
    const char *weak[] = {"",
                          "eleven char",
                          "aaaabbbbcccc",
                          "123456789012",
                          "QWERTYuiopas",
                          "Password1234",
                          "harborharborharb",
                          "Officer-2026",
                          huge};
    struct verdict why;

    for (size_t i = 0; i < G_N_ELEMENTS(weak); i++)
        assert_false(password_acceptable(weak[i], "officer", &why));
    assert_true(password_acceptable("twelve chars", "officer", &why));
    assert_true(password_acceptable("tide crane lantern", "an", &why));
}

static void codes_agree_with_rfc_6238(void **state)
{
    (void)state;
    assert_int_equal(totp_match(rfc_secret, "287082", 59), 1);
    assert_int_equal(totp_match(rfc_secret, "081804", 1111111109), 0x23523EC);
    assert_int_equal(totp_match(rfc_secret, "005 924", 1234567890), 0x273EF07);
    assert_int_equal(totp_match(rfc_secret, "353130", 20000000000), 0x27BC86AA);
}

static void a_code_is_right_for_one_step_either_way(void **state)
{
    (void)state;
    for (time_t steps = -3; steps <= 3; steps++)
        assert_int_equal(totp_match(rfc_secret, "005924", 1234567890 + steps * TOTP_STEP_SECONDS),
                         steps >= -1 && steps <= 1 ? 0x273EF07 : 0);
}

static void only_six_digits_are_a_code(void **state)
{
    (void)state;
    const char *wrong[] = {"", "5924", "0005924", "89005924", "+05924", "005924x", "005925"};

    for (size_t i = 0; i < G_N_ELEMENTS(wrong); i++)
        assert_int_equal(totp_match(rfc_secret, wrong[i], 1234567890), 0);
}

static void the_offer_to_an_app_is_well_formed(void **state)
{
    (void)state;
    char text[TOTP_SECRET_TEXT_SIZE];
    g_autofree char *uri = totp_uri("fso@port", totp_secret_text(rfc_secret, text));
    json_t *rows = qr_rows(uri);

    assert_string_equal(
        uri, "otpauth://totp/twicd:fso%40port?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&issuer=twicd");
    assert_int_equal(json_string_length(json_array_get(rows, 0)), json_array_size(rows));
    assert_memory_equal(json_string_value(json_array_get(rows, 1)), "10000010", 8); /* the finder pattern */
    json_decref(rows);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_password_matches_only_its_own_hash),
        cmocka_unit_test(a_stored_hash_still_matches),
        cmocka_unit_test(weak_passwords_are_refused),
        cmocka_unit_test(codes_agree_with_rfc_6238),
        cmocka_unit_test(a_code_is_right_for_one_step_either_way),
        cmocka_unit_test(only_six_digits_are_a_code),
        cmocka_unit_test(the_offer_to_an_app_is_well_formed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
