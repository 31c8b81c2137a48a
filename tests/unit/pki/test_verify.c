/* card_verify as the gate calls it, with any subset of a card's objects. */
#include "base/file.h"
#include "card/cbeff.h"
#include "card/container.h"
#include "card/tlv.h"
#include "card/tpk.h"
#include "pki/card/challenge.h"
#include "pki/card/verify.h"
#include "shared_data.h"

#define NOW ((time_t)1893456000)
#define FLIPS_PER_OBJECT 250
#define FLIP_SEED 20300101

#define WITH(name) (1U << OBJECT_##name)
#define EVERYTHING (~0U)

static struct card_objects legacy, nexgen, piv_i, sent;
static struct card_report report;
static struct trust *trust;
static struct check_result kept[CHECK_COUNT]; /* of the one card that is registered, if any */
static bool recalled;                         /* the last that was sent */

static void load(const char *folder, struct card_objects *card)
{
    struct verdict why;

    for (enum card_object object = 0; object < OBJECT_COUNT; object++) {
        g_autofree char *path = g_build_filename(shared_data(), folder, card_object_file(object), NULL);

        file_read(path, OBJECT_MAX_BYTES, &card->of[object], &why);
    }
}

static void trust_file(const char *name, bool anchor)
{
    g_auto(blob_t) der = shared_file(name);
    struct verdict why;

    assert_accepted(trust_add_certificate(trust, blob_span(der), anchor, &why), &why);
}

static void prepare(void)
{
    load("twic/legacy", &legacy);
    load("twic/nexgen", &nexgen);
    load("icam/54-golden-nfi-piv-i", &piv_i);
    trust = trust_new(&(struct trust_policy){.allow_sha1 = true});
    trust_file("twic/pki/root.der", true);
    trust_file("twic/pki/ca.der", false);
    trust_file("icam/pki/roots/piv-i-root.der", true);
    trust_file("icam/pki/intermediates/piv-i-signing-ca.der", false);
    trust_seal(trust);
}

static int tear_down(void **state G_GNUC_UNUSED)
{
    card_objects_free(&legacy);
    card_objects_free(&nexgen);
    card_objects_free(&piv_i);
    card_objects_free(&sent);
    card_report_free(&report);
    trust_unref(g_steal_pointer(&trust));
    memset(kept, 0, sizeof kept);
    return 0;
}

static void put(enum card_object object, struct span bytes)
{
    struct blob copy = blob_copy(bytes);

    blob_free(&sent.of[object]);
    sent.of[object] = copy;
}

static void add(const struct card_objects *card, unsigned objects)
{
    for (enum card_object object = 0; object < OBJECT_COUNT; object++) {
        if ((objects >> object & 1) != 0)
            put(object, blob_span(card->of[object]));
    }
}

static bool find_record(const void *records G_GNUC_UNUSED, card_id id G_GNUC_UNUSED, struct card_record *out)
{
    struct verified key = {&kept[CHECK_CARD_AUTH].summary, &kept[CHECK_CARD_AUTH].receipt};

    *out = (struct card_record){{&kept[CHECK_CHUID].summary, &kept[CHECK_CHUID].receipt}, {key, key}};
    return true;
}

/* Whenever receipts give a report, it must be the one that card_verify gave. */
static void compare_recall(struct verify_options options)
{
    struct card_report other = {0};

    options.find_record = find_record;
    recalled = card_recall(&sent, &options, &other);
    if (!recalled)
        return;
    assert_accepted(verdict_ok(&report.verdict), &report.verdict);
    for (enum card_check check = 0; check < CHECK_COUNT; check++) {
        assert_int_equal(other.checks[check].authentic, report.checks[check].authentic);
        assert_memory_equal(&other.checks[check].summary, &report.checks[check].summary,
                            CERTIFICATE_SUMMARY_BYTES);
    }
    assert_memory_equal(&other.has_fascn, &report.has_fascn,
                        sizeof report - offsetof(struct card_report, has_fascn));
    card_report_free(&other);
}

static const char *verify(void)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct verify_options options = {.trust = trust, .now = NOW, .time_zone = utc, .accepted = KINDS_ALL};

    card_report_free(&report);
    card_verify(&sent, &options, &report);
    compare_recall(options);
    return reason_word(report.verdict.reason);
}

static const char *present(const struct card_objects *card, unsigned objects)
{
    card_objects_free(&sent);
    add(card, objects);
    return verify();
}

static void nothing_and_a_bare_number_prove_nothing(void **state G_GNUC_UNUSED)
{
    prepare();
    assert_string_equal(present(&nexgen, 0), "ok");
    assert_false(report.has_fascn);
    assert_string_equal(present(&nexgen, WITH(UNSIGNED_CHUID)), "ok");
    assert_true(report.has_fascn && !report.unsigned_chuid_verified);
    for (enum card_check check = 0; check < CHECK_COUNT; check++)
        assert_false(report.checks[check].authentic);
}

static void a_whole_card_gives_all_that_registration_keeps(void **state G_GNUC_UNUSED)
{
    prepare();
    assert_string_equal(present(&nexgen, EVERYTHING), "ok");
    for (enum card_check check = 0; check < CHECK_CARD_AUTH_PIV; check++)
        assert_true(report.checks[check].authentic);
    assert_true(report.tpk_proven && report.has_uuid && report.card_auth_has_fascn);
    assert_memory_equal(report.fingerprints.data, "FMR", 4);
    assert_memory_equal(report.face.data, "FAC", 4);
    assert_string_equal(report.name, "SAMPLE, WORKER 102");
    assert_int_equal(report.cin, 30000102);
}

static void card_authentication_stands_alone(void **state G_GNUC_UNUSED)
{
    prepare();
    g_auto(blob_t) fresh = {0}, zeros = blob_new(256);
    uint8_t digest[SHA256_BYTES];
    struct verdict why;

    assert_string_equal(present(&legacy, WITH(CARD_AUTH) | WITH(CHALLENGE) | WITH(RESPONSE)), "ok");
    assert_true(report.checks[CHECK_CHALLENGE].authentic && report.has_fascn && report.expires != 0);
    assert_accepted(challenge_make(blob_span(legacy.of[OBJECT_CARD_AUTH]), &fresh, digest, &why), &why);
    assert_memory_equal(digest, report.card_auth_digest, SHA256_BYTES);
    put(OBJECT_CHALLENGE, blob_span(fresh));
    assert_string_equal(verify(), "challenge_failed");
    put(OBJECT_CHALLENGE, blob_span(zeros));
    put(OBJECT_RESPONSE, blob_span(zeros));
    assert_string_equal(verify(), "challenge_failed");
    assert_string_equal(present(&legacy, WITH(CARD_AUTH) | WITH(CHALLENGE)), "challenge_failed");
    assert_string_equal(present(&legacy, WITH(CHALLENGE) | WITH(RESPONSE)), "challenge_failed");
}

static void a_signer_is_known_from_an_earlier_chuid(void **state G_GNUC_UNUSED)
{
    prepare();
    assert_string_equal(present(&nexgen, WITH(UNSIGNED_CHUID) | WITH(SECURITY_OBJECT)), "untrusted");
    assert_false(report.unsigned_chuid_verified);
    assert_string_equal(present(&nexgen, WITH(CHUID)), "ok");
    assert_string_equal(present(&nexgen, WITH(UNSIGNED_CHUID) | WITH(SECURITY_OBJECT)), "ok");
    assert_true(report.unsigned_chuid_verified);
    assert_string_equal(present(&nexgen, WITH(CARD_AUTH) | WITH(FINGERPRINTS) | WITH(TPK)), "ok");
    assert_true(report.checks[CHECK_FINGERPRINTS].authentic);
}

static void capture_signers(void)
{
    assert_string_equal(present(&legacy, WITH(CHUID)), "ok");
    assert_string_equal(present(&nexgen, WITH(CHUID)), "ok");
    assert_string_equal(present(&piv_i, WITH(CHUID)), "ok");
}

/* Points every entry of the unsigned map at a container that no card has. */
static void blind_the_map(void)
{
    struct span map;

    assert_true(tlv_find(container_value(blob_span(sent.of[OBJECT_SECURITY_OBJECT])), 0xBA, &map));
    for (size_t at = 1; at < map.len; at += 3)
        ((uint8_t *)map.data)[at] = 0x77;
}

static void another_cards_security_object_vouches_for_nothing(void **state G_GNUC_UNUSED)
{
    const unsigned own[] = {WITH(UNSIGNED_CHUID), WITH(CHUID)};

    prepare();
    capture_signers();
    for (size_t i = 0; i < G_N_ELEMENTS(own); i++) {
        present(&legacy, own[i]);
        add(&nexgen, WITH(SECURITY_OBJECT) | WITH(PRINTED) | WITH(TPK));
        assert_string_equal(verify(), "hash_mismatch");
        blind_the_map();
        assert_string_equal(verify(), "hash_mismatch");
        assert_true(!report.unsigned_chuid_verified && report.name[0] == '\0');
    }
    present(&legacy, WITH(CARD_AUTH));
    add(&nexgen, WITH(SECURITY_OBJECT) | WITH(PRINTED) | WITH(TPK));
    verify();
    assert_true(!report.checks[CHECK_SECURITY_OBJECT].authentic && report.name[0] == '\0');
}

static void an_authentic_security_object_vouches_only_for_its_hashes(void **state G_GNUC_UNUSED)
{
    prepare();
    present(&nexgen, WITH(CHUID) | WITH(UNSIGNED_CHUID) | WITH(SECURITY_OBJECT));
    blind_the_map();
    put(OBJECT_PRINTED, span_of_string("\x01\x08INTRUDER"));
    sent.of[OBJECT_UNSIGNED_CHUID].data[sent.of[OBJECT_UNSIGNED_CHUID].len - 8] = '9';
    verify();
    assert_true(report.checks[CHECK_SECURITY_OBJECT].authentic);
    assert_true(!report.unsigned_chuid_verified && report.name[0] == '\0');
    assert_int_equal(report.expires, 20350630);
}

static void objects_of_two_cards_do_not_mix(void **state G_GNUC_UNUSED)
{
    const unsigned kinds[] = {WITH(CHUID), WITH(UNSIGNED_CHUID), WITH(CARD_AUTH),
                              WITH(FINGERPRINTS) | WITH(TPK)};

    prepare();
    capture_signers();
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        for (size_t j = 0; j < G_N_ELEMENTS(kinds); j++) {
            present(&legacy, kinds[i]);
            add(&nexgen, kinds[j]);
            assert_string_equal(verify(), i == j ? "ok" : "mismatch");
        }
    }
    present(&legacy, WITH(UNSIGNED_CHUID));
    add(&piv_i, WITH(FINGERPRINTS));
    assert_string_equal(verify(), "mismatch");
}

static void biometrics_come_in_any_wrapping(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) padded = {0};

    prepare();
    struct span stored = blob_span(nexgen.of[OBJECT_FINGERPRINTS]);
    present(&nexgen, WITH(TPK));
    assert_true(tpk_decipher(report.tpk, container_payload(stored), &padded));
    struct span plain = blob_span(padded);
    assert_true(tpk_unpad(&plain));
    g_auto(blob_t) wrapped = container_of_payload(plain, true);
    const struct span forms[] = {stored, container_value(stored), container_payload(stored),
                                 plain,  blob_span(padded),       blob_span(wrapped)};

    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        bool enciphered = !cbeff_recognize(container_payload(forms[i]));

        present(&nexgen, WITH(CHUID) | WITH(SECURITY_OBJECT));
        put(OBJECT_FINGERPRINTS, forms[i]);
        assert_string_equal(verify(), "ok");
        assert_int_equal(report.checks[CHECK_FINGERPRINTS].verdict.reason,
                         enciphered ? REASON_NO_KEY : REASON_OK);
        add(&nexgen, WITH(TPK));
        assert_string_equal(verify(), "ok");
        assert_true(report.fingerprints.len > 0 && report.tpk_proven == enciphered);
    }
}

static void a_wrong_key_or_a_wrong_record_is_named(void **state G_GNUC_UNUSED)
{
    prepare();
    present(&nexgen, EVERYTHING);
    add(&legacy, WITH(TPK));
    assert_string_equal(verify(), "wrong_key");
    assert_true(!report.tpk_proven && report.fingerprints.len == 0);
    present(&nexgen, WITH(CHUID) | WITH(TPK));
    put(OBJECT_FINGERPRINTS, blob_span(nexgen.of[OBJECT_FACE]));
    assert_string_equal(verify(), "malformed");
}

/* Flips bits within `part` of an object that was sent. */
static void flip_within(GRand *random, struct span part)
{
    for (int i = 0; i < FLIPS_PER_OBJECT; i++) {
        size_t at = (size_t)g_rand_int_range(random, 0, (int)part.len);
        uint8_t *byte = (uint8_t *)part.data + at, change = (uint8_t)g_rand_int_range(random, 1, 256);

        *byte ^= change;
        if (strcmp(verify(), "ok") == 0)
            fail_msg("a yes with byte %zu of %zu changed by %02x", at, part.len, change);
        *byte ^= change;
    }
    assert_string_equal(verify(), "ok");
}

/* With nothing else sent that could catch the change, and with the genuine signer already known. */
static void no_changed_byte_gets_a_yes(void **state G_GNUC_UNUSED)
{
    prepare();
    g_autoptr(GRand) random = g_rand_new_with_seed(FLIP_SEED);
    const struct card_objects *cards[] = {&legacy, &nexgen};
    struct span certificate;

    capture_signers();
    for (size_t i = 0; i < G_N_ELEMENTS(cards); i++) {
        present(cards[i], WITH(CHUID));
        flip_within(random, span_of(container_value(blob_span(sent.of[OBJECT_CHUID])).data, 55));
        present(cards[i], WITH(UNSIGNED_CHUID) | WITH(SECURITY_OBJECT));
        flip_within(random, container_value(blob_span(sent.of[OBJECT_UNSIGNED_CHUID])));
        present(cards[i], WITH(CARD_AUTH) | WITH(CHALLENGE) | WITH(RESPONSE));
        assert_true(tlv_find(container_value(blob_span(sent.of[OBJECT_CARD_AUTH])), 0x70, &certificate));
        flip_within(random, certificate);
        flip_within(random, blob_span(sent.of[OBJECT_RESPONSE]));
        present(cards[i], WITH(FINGERPRINTS) | WITH(TPK));
        flip_within(random, container_payload(blob_span(sent.of[OBJECT_FINGERPRINTS])));
    }
}

static void enroll(const struct card_objects *card)
{
    assert_string_equal(present(card, EVERYTHING), "ok");
    memcpy(kept, report.checks, sizeof kept);
}

#define KEY_EXCHANGE (WITH(CARD_AUTH) | WITH(CHALLENGE) | WITH(RESPONSE))

static void receipts_serve_only_their_own_bytes(void **state G_GNUC_UNUSED)
{
    prepare();
    const struct card_objects *cards[] = {&legacy, &nexgen};
    const unsigned sets[] = {WITH(CHUID), WITH(CARD_AUTH), KEY_EXCHANGE, WITH(CHUID) | KEY_EXCHANGE};
    const enum card_object objects[] = {OBJECT_CHUID, OBJECT_CARD_AUTH, OBJECT_CHALLENGE, OBJECT_RESPONSE};

    for (size_t i = 0; i < G_N_ELEMENTS(cards); i++) {
        enroll(cards[i]);
        for (size_t j = 0; j < G_N_ELEMENTS(sets); j++) {
            present(cards[1 - i], sets[j]);
            assert_false(recalled);
            present(cards[i], sets[j]);
            assert_true(recalled);
        }
        for (size_t j = 0; j < G_N_ELEMENTS(objects); j++) {
            struct blob *object = &sent.of[objects[j]];

            for (size_t at = 0; at < object->len; at += 7) {
                object->data[at] ^= 1;
                verify();
                object->data[at] ^= 1;
            }
            add(cards[1 - i], 1U << objects[j]);
            assert_string_not_equal(verify(), "ok");
            add(cards[i], 1U << objects[j]);
        }
    }
}

static void a_recalled_key_takes_no_trivial_response(void **state G_GNUC_UNUSED)
{
    prepare();
    g_auto(blob_t) number = blob_new(256);

    enroll(&nexgen);
    present(&nexgen, KEY_EXCHANGE);
    for (uint8_t last = 0; last <= 1; last++) {
        number.data[255] = last;
        put(OBJECT_CHALLENGE, blob_span(number));
        put(OBJECT_RESPONSE, blob_span(number));
        assert_string_equal(verify(), "challenge_failed");
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(nothing_and_a_bare_number_prove_nothing),
        TEST(a_whole_card_gives_all_that_registration_keeps),
        TEST(card_authentication_stands_alone),
        TEST(a_signer_is_known_from_an_earlier_chuid),
        TEST(another_cards_security_object_vouches_for_nothing),
        TEST(an_authentic_security_object_vouches_only_for_its_hashes),
        TEST(objects_of_two_cards_do_not_mix),
        TEST(biometrics_come_in_any_wrapping),
        TEST(a_wrong_key_or_a_wrong_record_is_named),
        TEST(no_changed_byte_gets_a_yes),
        TEST(receipts_serve_only_their_own_bytes),
        TEST(a_recalled_key_takes_no_trivial_response),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
