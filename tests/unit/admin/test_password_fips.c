/* Passwords on a node whose OpenSSL has no scrypt. */
#include "unit.h"

#include <dlfcn.h>
#include <openssl/evp.h>

#include "admin/accounts/password.h"

#define PASSWORD "tide crane lantern"

static bool without_scrypt;

/* Takes the place of OpenSSL's, since Debian 12 has no FIPS provider to load. */
int EVP_PBE_scrypt(const char *password, size_t password_len, const unsigned char *salt, size_t salt_len,
                   uint64_t n, uint64_t r, uint64_t p, uint64_t memory, unsigned char *key, size_t key_len)
{
    __typeof__(EVP_PBE_scrypt) *real = dlsym(RTLD_NEXT, "EVP_PBE_scrypt");

    return without_scrypt ? 0 : real(password, password_len, salt, salt_len, n, r, p, memory, key, key_len);
}

static void a_password_set_without_scrypt_works_on_every_node(void **state G_GNUC_UNUSED)
{
    char hash[PASSWORD_HASH_SIZE];
    struct verdict why;

    without_scrypt = true;
    assert_true(password_hash(PASSWORD, hash, &why));
    assert_true(g_str_has_prefix(hash, "pbkdf2-sha256:600000$"));
    assert_true(password_checkable(hash) && password_matches(PASSWORD, hash));
    assert_false(password_matches(PASSWORD "s", hash));
    without_scrypt = false;
    assert_true(password_checkable(hash) && password_matches(PASSWORD, hash));
}

static void one_set_with_it_is_known_to_need_it(void **state G_GNUC_UNUSED)
{
    char hash[PASSWORD_HASH_SIZE];
    struct verdict why;

    without_scrypt = false;
    assert_true(password_hash(PASSWORD, hash, &why));
    assert_true(g_str_has_prefix(hash, "scrypt:") && password_checkable(hash));
    without_scrypt = true;
    assert_false(password_checkable(hash) || password_matches(PASSWORD, hash));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_password_set_without_scrypt_works_on_every_node),
        cmocka_unit_test(one_set_with_it_is_known_to_need_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
