/* A system whose policy forbids SHA-1 signatures. Debian's OpenSSL has no such switch, so the two calls that
 * would fail there are replaced. */
#include "issuing.h"

#include <dlfcn.h>

#include "pki/card/verify.h"
#include "pki/trust/certificate.h"

int EVP_PKEY_CTX_set_signature_md(EVP_PKEY_CTX *ctx, const EVP_MD *md)
{
    int (*real)(EVP_PKEY_CTX *, const EVP_MD *);

    *(void **)&real = dlsym(RTLD_NEXT, __func__);
    return EVP_MD_get_type(md) == NID_sha1 ? 0 : real(ctx, md);
}

int X509_verify(X509 *a, EVP_PKEY *r)
{
    int (*real)(X509 *, EVP_PKEY *);

    *(void **)&real = dlsym(RTLD_NEXT, __func__);
    return X509_get_signature_nid(a) == NID_ecdsa_with_SHA1 ? 0 : real(a, r);
}

static struct verdict verdict_on(bool root_sha1, bool ca_sha1, bool leaf_sha1)
{
    const struct party *root = CA("Root", .sha1 = root_sha1), *ca = CA("CA", .issuer = root, .sha1 = ca_sha1);
    const struct party *issuer = CA("Issuing CA", .issuer = ca), *leaf = LEAF(issuer, .sha1 = leaf_sha1);
    struct trust *trust = trust_new(&(struct trust_policy){.allow_sha1 = true});
    struct certificate_facts facts;
    struct verdict why;

    assert_true(certificate_describe(root->der, &facts, &why) && facts.self_signed);
    assert_true(trust_add_certificate(trust, root->der, true, &why)
                && trust_add_certificate(trust, ca->der, false, &why)
                && trust_add_certificate(trust, issuer->der, false, &why));
    trust_seal(trust);
    trust_check_certificate(trust, leaf->der, NOW, &why);
    trust_unref(trust);
    return why;
}

static void the_system_is_named_and_nothing_is_called_forged(void **state G_GNUC_UNUSED)
{
    const struct verdict verdicts[] = {verdict_on(false, false, true), verdict_on(false, true, false)};

    for (size_t i = 0; i < G_N_ELEMENTS(verdicts); i++) {
        assert_string_equal(reason_word(verdicts[i].reason), "weak_algorithm");
        assert_contains(verdicts[i].message, "this system's cryptographic policy");
    }
}

static void an_anchor_s_own_signature_does_not_matter(void **state G_GNUC_UNUSED)
{
    assert_string_equal(reason_word(verdict_on(true, false, false).reason), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(the_system_is_named_and_nothing_is_called_forged, issuing_clean_up),
        cmocka_unit_test_teardown(an_anchor_s_own_signature_does_not_matter, issuing_clean_up),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
