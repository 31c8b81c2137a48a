/* Paths, CRL import and summaries. Every validity is asked of the certificate, its summary and its receipt.
 */
#include "issuing.h"
#include "pki/card/verify.h"
#include "pki/trust/feed.h"

#define SITE_MAX 8

struct site {
    const struct party *anchors[SITE_MAX], *others[SITE_MAX];
    struct span crls[SITE_MAX];
    struct trust_policy policy;
};

static const struct party *root, *ca;

static int set_up(void **state G_GNUC_UNUSED)
{
    root = CA("Root");
    ca = CA("CA 1", .issuer = root, .serial = 2);
    return 0;
}

static struct trust *unsealed_trust(const struct site *site)
{
    struct trust *trust = trust_new(&site->policy);
    struct verdict why;

    for (const struct party *const *each = site->anchors; *each != NULL; each++)
        assert_accepted(trust_add_certificate(trust, (*each)->der, true, &why), &why);
    for (const struct party *const *each = site->others; *each != NULL; each++)
        assert_accepted(trust_add_certificate(trust, (*each)->der, false, &why), &why);
    return trust;
}

/* As a site does it: verified once, then restored from what was stored. */
static struct crl *import(const struct trust *trust, struct span file, struct verdict *why)
{
    g_auto(blob_t) issuer = {0};
    struct crl *verified = crl_verify(file, trust, NOW, &issuer, why);
    struct crl *restored = verified != NULL ? crl_restore(file, blob_span(issuer), why) : NULL;

    crl_unref(verified);
    return restored;
}

static struct trust *open_site(struct site site)
{
    struct trust *issuers = unsealed_trust(&site);
    struct verdict why;

    trust_seal(issuers);
    struct trust *trust = trust_without_crls(issuers);
    for (const struct span *file = site.crls; file->len > 0; file++) {
        struct crl *crl = import(issuers, *file, &why);

        assert_accepted(crl != NULL, &why);
        trust_add_crl(trust, crl);
        crl_unref(crl);
    }
    trust_unref(issuers);
    trust_seal(trust);
    return trust;
}

#define SITE(...) open_site((struct site){.anchors = __VA_ARGS__})
#define REQUIRED .policy.require_crl = true

static void verify(const struct trust *trust, const struct party *leaf, time_t now,
                   struct card_report *report)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct verify_options options = {.trust = trust, .now = now, .time_zone = utc, .accepted = KIND_PIV};
    struct card_objects objects = {.of[OBJECT_CARD_AUTH] = {(uint8_t *)leaf->der.data, leaf->der.len}};

    card_verify(&objects, &options, report);
    card_report_free(report);
}

struct registered {
    const struct party *leaf;
    struct certificate_summary summary;
    struct receipt receipt;
};

static bool find_record(const void *registered, card_id id G_GNUC_UNUSED, struct card_record *out)
{
    const struct registered *card = registered;
    struct verified verified = {&card->summary, &card->receipt};

    *out = (struct card_record){verified, {verified, verified}};
    return true;
}

static bool recall(const struct trust *trust, const struct registered *card, time_t now)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct verify_options options = {trust, now, utc, KIND_PIV, .find_record = find_record, .records = card};
    struct card_objects objects = {
        .of[OBJECT_CARD_AUTH] = {(uint8_t *)card->leaf->der.data, card->leaf->der.len}};
    struct card_report report = {0};
    bool recalled = card_recall(&objects, &options, &report);

    card_report_free(&report);
    return recalled;
}

/* These take the trust. */
static struct registered enroll(struct trust *trust, const struct party *leaf)
{
    struct card_report report;

    verify(trust, leaf, NOW, &report);
    assert_accepted(verdict_ok(&report.verdict), &report.verdict);
    trust_unref(trust);
    return (struct registered){leaf, report.checks[CHECK_CARD_AUTH].summary,
                               report.checks[CHECK_CARD_AUTH].receipt};
}

static bool is_recalled(struct trust *trust, const struct registered *card)
{
    bool recalled = recall(trust, card, NOW);

    trust_unref(trust);
    return recalled;
}

static const char *validity_at(struct trust *trust, const struct registered *card, time_t now)
{
    struct card_report report;
    struct verdict by_summary;

    approve(&by_summary);
    trust_note_validity(trust, &card->summary, "It", (struct moment){.now = now, .kinds = KIND_PIV},
                        &by_summary);
    verify(trust, card->leaf, now, &report);
    assert_true(verdict_ok(&report.verdict) || !recall(trust, card, now));
    trust_unref(trust);
    assert_string_equal(reason_word(by_summary.reason), reason_word(report.verdict.reason));
    assert_int_equal(report.checks[CHECK_CARD_AUTH].authentic, !reason_is_inauthentic(by_summary.reason));
    return reason_word(by_summary.reason);
}

#define assert_validity(trust, card, word) assert_string_equal(validity_at(trust, card, NOW), word)

static void validity_follows_the_anchor_and_the_crls(void **state G_GNUC_UNUSED)
{
    struct registered card = enroll(SITE({root}, .others = {ca}), LEAF(ca, .serial = 7));

    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(ca, .serials = {6, 8, -7})}), &card, "ok");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(ca, .serials = {6, 7})}), &card, "revoked");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root, .serials = {2})}), &card, "revoked");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root, .serials = {7})}), &card, "ok");
    assert_validity(SITE({NULL}, .others = {root, ca}), &card, "untrusted");
    assert_validity(SITE({root}), &card, "untrusted");
    assert_validity(SITE({CA("Root")}, .others = {ca}), &card, "untrusted");
}

static void dates_hold_to_the_second(void **state G_GNUC_UNUSED)
{
    const struct party *brief = CA("CA 2", .issuer = root, .until = NOW + DAY);
    struct registered card = enroll(SITE({root}, .others = {ca}), LEAF(ca, .from = NOW, .until = NOW + 9));
    struct registered under_brief = enroll(SITE({root}, .others = {brief}), LEAF(brief));

    assert_string_equal(validity_at(SITE({root}, .others = {ca}), &card, NOW - 1), "not_yet_valid");
    assert_string_equal(validity_at(SITE({root}, .others = {ca}), &card, NOW + 9), "ok");
    assert_string_equal(validity_at(SITE({root}, .others = {ca}), &card, NOW + 10), "expired");
    assert_string_equal(validity_at(SITE({root}, .others = {brief}), &under_brief, NOW + 2 * DAY), "expired");
}

static void cas_of_one_name_keep_their_own_crls(void **state G_GNUC_UNUSED)
{
    const struct party *twin = CA("CA 1", .issuer = root);
    struct registered card = enroll(SITE({root}, .others = {twin, ca}), LEAF(ca, .serial = 7));

    assert_validity(SITE({root}, .others = {twin, ca}, .crls = {CRL(twin, .serials = {7})}), &card, "ok");
    assert_validity(SITE({root}, .others = {twin, ca}, .crls = {CRL(root), CRL(twin)}, REQUIRED), &card,
                    "list_stale");
    assert_validity(SITE({root}, .others = {twin}), &card, "untrusted");
}

static void a_renewed_ca_certificate_takes_over(void **state G_GNUC_UNUSED)
{
    const struct party *lapsed = CA("CA 1", .issuer = root, .key_of = ca, .until = NOW - DAY);
    struct registered card = enroll(SITE({root}, .others = {lapsed, ca}), LEAF(ca));

    assert_validity(SITE({root}, .others = {lapsed}), &card, "expired");
    assert_validity(SITE({root}, .others = {ca, lapsed}), &card, "ok");
    assert_validity(SITE({root}, .others = {lapsed, ca}, .crls = {CRL(root, .serials = {2})}), &card,
                    "revoked");
}

static void a_rollover_links_two_keys_of_one_ca(void **state G_GNUC_UNUSED)
{
    const struct party *next = CA("CA 1", .issuer = root), *link = CA("CA 1", .issuer = next, .key_of = ca);
    struct registered card = enroll(SITE({root}, .others = {ca}), LEAF(ca, .serial = 7));

    assert_validity(SITE({root}, .others = {next, link}, .crls = {CRL(root), CRL(next)}, REQUIRED), &card,
                    "ok");
    assert_validity(SITE({root}, .others = {next, link}, .crls = {CRL(next, .serials = {7})}), &card,
                    "revoked");
}

static void a_loop_needs_a_way_out(void **state G_GNUC_UNUSED)
{
    const struct party *other = CA("CA 2", .issuer = root);
    const struct party *there = CA("CA 2", .issuer = ca, .key_of = other),
                       *back = CA("CA 1", .issuer = other, .key_of = ca);
    struct registered card = enroll(SITE({root}, .others = {there, back, ca}), LEAF(ca));

    assert_validity(SITE({root}, .others = {there, back}), &card, "untrusted");
    assert_validity(SITE({root}, .others = {there, back, other}), &card, "ok");
}

static void a_summary_cannot_slip_past_name_constraints(void **state G_GNUC_UNUSED)
{
    const struct party *barring = CA("CA 1", .issuer = root, .key_of = ca, .extension = "nameConstraints",
                                     .value = "critical,permitted;URI:example.com");
    const struct party *admitting = CA("CA 1", .issuer = root, .key_of = ca, .extension = "nameConstraints",
                                       .value = "critical,permitted;DNS:example.com");
    struct registered card = enroll(SITE({root}, .others = {barring, admitting}), LEAF(ca));

    assert_validity(SITE({root}, .others = {admitting}), &card, "ok");
    assert_validity(SITE({root}, .others = {ca}), &card, "ok");
    assert_validity(SITE({root}, .others = {barring}), &card, "untrusted");
}

static void switching_sha1_off_reaches_registered_cards(void **state G_GNUC_UNUSED)
{
    struct registered card =
        enroll(SITE({root}, .others = {ca}, .policy.allow_sha1 = true), LEAF(ca, .sha1 = true));

    assert_validity(SITE({root}, .others = {ca}), &card, "weak_algorithm");
}

static void an_old_crl_is_enforced_but_not_enough(void **state G_GNUC_UNUSED)
{
    struct registered card = enroll(SITE({root}, .others = {ca}), LEAF(ca, .serial = 7));
    struct span old = CRL(ca, .this_update = NOW - 8 * DAY),
                listing = CRL(ca, .this_update = NOW - YEAR, .serials = {7});

    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root), CRL(ca)}, REQUIRED), &card, "ok");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(ca)}, REQUIRED), &card, "list_stale");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root), old}, REQUIRED), &card, "list_stale");
    assert_validity(SITE({root}, .others = {ca}, .crls = {old}), &card, "ok");
    assert_validity(SITE({root}, .others = {ca}, .crls = {listing}), &card, "revoked");
    assert_validity(SITE({root}, .others = {ca}, .crls = {listing}, REQUIRED), &card, "revoked");
}

static void a_partition_covers_only_its_own_certificates(void **state G_GNUC_UNUSED)
{
    struct registered card =
        enroll(SITE({root}, .others = {ca}),
               LEAF(ca, .extension = "crlDistributionPoints", .value = "URI:http://ca.example/1"));
    struct span own = CRL(ca, .extension = "issuingDistributionPoint",
                          .value = "critical,fullname:URI:http://ca.example/1");
    struct span other = CRL(ca, .extension = "issuingDistributionPoint",
                            .value = "critical,fullname:URI:http://ca.example/2");

    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root), other, own}, REQUIRED), &card, "ok");
    assert_validity(SITE({root}, .others = {ca}, .crls = {CRL(root), other}, REQUIRED), &card, "list_stale");
}

static void a_receipt_holds_only_on_its_own_path(void **state G_GNUC_UNUSED)
{
    const struct party *renewed = CA("CA 1", .issuer = root, .key_of = ca);
    struct registered card = enroll(SITE({root}, .others = {ca}), LEAF(ca, .serial = 7));

    assert_true(is_recalled(SITE({root}, .others = {ca}, .crls = {CRL(root), CRL(ca)}, REQUIRED), &card));
    assert_true(is_recalled(SITE({CA("Other"), root}, .others = {renewed, ca}), &card));
    assert_false(is_recalled(SITE({root}, .others = {renewed}), &card));
    assert_false(is_recalled(SITE({ca}), &card));
    assert_false(is_recalled(SITE({root, card.leaf}, .others = {ca}), &card));
    card.leaf = LEAF(ca, .serial = 7);
    assert_false(is_recalled(SITE({root}, .others = {ca}), &card));
}

static void a_receipt_needs_a_summary_that_lost_nothing(void **state G_GNUC_UNUSED)
{
    struct registered three =
        enroll(SITE({root}, .others = {ca}),
               LEAF(ca, .extension = "crlDistributionPoints", .value = "URI:a:1,URI:a:2,URI:a:3"));
    struct registered four =
        enroll(SITE({root}, .others = {ca}),
               LEAF(ca, .extension = "crlDistributionPoints", .value = "URI:a:1,URI:a:2,URI:a:3,URI:a:4"));

    assert_true(is_recalled(SITE({root}, .others = {ca}), &three));
    assert_false(is_recalled(SITE({root}, .others = {ca}), &four));
    for (size_t i = 0; i < 55; i++) { /* through the distribution points */
        three.summary.bytes[i] ^= 1;
        assert_false(is_recalled(SITE({root}, .others = {ca}), &three));
        three.summary.bytes[i] ^= 1;
    }
}

static void expiry_hides_no_other_fault(void **state G_GNUC_UNUSED)
{
    const struct party *early = CA("CA 2", .issuer = root, .from = NOW + DAY);
    struct trust *trust = SITE({root}, .others = {ca, early}, REQUIRED);
    struct card_report report;

    verify(trust, LEAF(ca, .until = NOW - DAY), NOW, &report);
    assert_int_equal(report.verdict.reason, REASON_EXPIRED);
    assert_int_equal(report.but_for_expiry.reason, REASON_LIST_STALE);
    verify(trust, LEAF(early, .until = NOW - DAY), NOW, &report);
    assert_int_equal(report.verdict.reason, REASON_NOT_YET_VALID);
    trust_unref(trust);
}

static void a_blank_summary_is_a_no(void **state G_GNUC_UNUSED)
{
    struct trust *trust = SITE({root}, .others = {ca});
    struct verdict why;

    approve(&why);
    trust_note_validity(trust, &(struct certificate_summary){0}, "It", (struct moment){.now = NOW}, &why);
    assert_int_equal(why.reason, REASON_UNTRUSTED);
    trust_unref(trust);
}

static void crls_are_refused_by_name(void **state G_GNUC_UNUSED)
{
    const struct party *revoked = CA("CA 2", .issuer = root, .serial = 3), *leaf = LEAF(ca);
    struct trust *trust = SITE({root}, .others = {ca, revoked, leaf}, .crls = {CRL(root, .serials = {3})});
    struct span good = CRL(ca, .serials = {7}), altered = CRL(ca, .serials = {7});
    const char *scope = "issuingDistributionPoint";
    struct verdict why;

    ((uint8_t *)altered.data)[altered.len - 1] ^= 1;
    assert_refused(import(trust, altered, &why), &why, "signature does not verify");
    assert_refused(import(trust, span_of(good.data, good.len - 1), &why), &why, "cut short");
    assert_refused(import(trust, ca->der, &why), &why, "not a CRL");
    assert_refused(import(trust, CRL(CA("CA 1")), &why), &why, "not trusted");
    assert_refused(import(trust, CRL(revoked), &why), &why, "revoked");
    assert_refused(import(trust, CRL(leaf), &why), &why, "cRLSign");
    assert_refused(import(trust, CRL(ca, .extension = "1.2.3.4", .value = "critical,DER:0500"), &why), &why,
                   "1.2.3.4");
    assert_refused(import(trust, CRL(ca, .extension = "2.5.29.27", .value = "critical,DER:020101"), &why),
                   &why, "delta");
    assert_refused(import(trust, CRL(ca, .extension = scope, .value = "indirectCRL:TRUE"), &why), &why,
                   "indirectCRL");
    assert_refused(import(trust, CRL(ca, .extension = scope, .value = "onlyAA:TRUE"), &why), &why,
                   "AttributeCerts");
    assert_refused(import(trust, CRL(ca, .extension = scope, .value = "onlysomereasons:keyCompromise"), &why),
                   &why, "onlySomeReasons");
    assert_refused(crl_restore(good, root->der, &why), &why, "signature");
    trust_unref(trust);
}

static void the_newest_crl_of_a_series_counts(void **state G_GNUC_UNUSED)
{
    const struct party *lapsed = CA("CA 1", .issuer = root, .until = NOW - DAY);
    struct span first = CRL(ca, .number = 255, .serials = {5, 6, 7}),
                second = CRL(ca, .number = 256, .serials = {6, 8});
    struct trust *trust = SITE({root}, .others = {ca, lapsed});
    struct verdict why;
    struct crl *older = import(trust, first, &why), *newer = import(trust, second, &why);
    struct crl *twins = import(trust, CRL(lapsed), &why);
    size_t added, removed;

    assert_true(crl_order(older, newer) < 0 && crl_order(newer, older) > 0);
    assert_memory_equal(crl_facts(older)->series, crl_facts(newer)->series, SHA256_BYTES);
    assert_memory_not_equal(crl_facts(older)->series, crl_facts(twins)->series, SHA256_BYTES);
    crl_compare(older, newer, &added, &removed);
    assert_true(added == 1 && removed == 2 && crl_facts(newer)->entries == 2);
    crl_unref(older);
    crl_unref(newer);
    crl_unref(twins);

    struct registered card = enroll(trust, LEAF(ca, .serial = 8));
    assert_validity(SITE({root}, .others = {ca}, .crls = {second, first}), &card, "revoked");
    assert_validity(SITE({root}, .others = {ca}, .crls = {second, CRL(ca, .number = 257)}), &card, "ok");
}

/* Registrations hold these bytes for good. */
static void the_summary_layout_is_fixed(void **state G_GNUC_UNUSED)
{
    struct registered card =
        enroll(SITE({root}, .others = {ca}), LEAF(ca, .serial = 'a', .from = NOW, .until = NOW + 1));
    char hex[2 * CERTIFICATE_SUMMARY_BYTES + 1];

    assert_string_equal(hex_encode(span_of(card.summary.bytes, 2), hex), "0100");
    assert_string_equal(hex_encode(span_of(card.summary.bytes + 18, 25), hex),
                        "AF63DC4C8601EC8C"
                        "00000000000061"
                        "0070DBD880"
                        "0070DBD881");
}

static void a_name_that_says_twic_divides_the_anchors(void **state G_GNUC_UNUSED)
{
    static const char *const names[] = {"TWIC ROOT", "TSA twic-root 2", "TWICRootCA", "Gatwick",
                                        "TWICKENHAM"};

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        const struct party *named = CA(names[i]);
        struct trust *trust = SITE({root, named}, {ca});

        assert_int_equal(trust_vouches_for(trust, named->der), i < 3 ? KIND_TWIC : KINDS_ALL);
        assert_int_equal(trust_vouches_for(trust, root->der), i < 3 ? KIND_PIV | KIND_PIV_I : KINDS_ALL);
        assert_int_equal(trust_vouches_for(trust, ca->der), 0);
        trust_unref(trust);
    }
}

static void the_feed_carries_each_anchor_s_kinds(void **state G_GNUC_UNUSED)
{
    struct registered card = enroll(SITE({root}, {ca}), LEAF(ca));

    for (unsigned kind = KIND_TWIC; kind <= KIND_PIV; kind++) {
        struct trust *trust = trust_new(&(struct trust_policy){0});
        g_autoptr(GString) feed = g_string_new(NULL);
        struct verdict why;

        trust_feed_append(feed, root->der, (kind_set)kind);
        trust_feed_append(feed, ca->der, 0);
        assert_accepted(trust_add_feed(trust, span_of(feed->str, feed->len), &why), &why);
        trust_seal(trust);
        assert_validity(trust, &card, kind == KIND_PIV ? "ok" : "untrusted");
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, issuing_clean_up)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(validity_follows_the_anchor_and_the_crls),
        TEST(dates_hold_to_the_second),
        TEST(cas_of_one_name_keep_their_own_crls),
        TEST(a_renewed_ca_certificate_takes_over),
        TEST(a_rollover_links_two_keys_of_one_ca),
        TEST(a_loop_needs_a_way_out),
        TEST(a_summary_cannot_slip_past_name_constraints),
        TEST(switching_sha1_off_reaches_registered_cards),
        TEST(an_old_crl_is_enforced_but_not_enough),
        TEST(a_partition_covers_only_its_own_certificates),
        TEST(a_receipt_holds_only_on_its_own_path),
        TEST(a_receipt_needs_a_summary_that_lost_nothing),
        TEST(expiry_hides_no_other_fault),
        TEST(a_blank_summary_is_a_no),
        TEST(crls_are_refused_by_name),
        TEST(the_newest_crl_of_a_series_counts),
        TEST(a_name_that_says_twic_divides_the_anchors),
        TEST(the_feed_carries_each_anchor_s_kinds),
        TEST(the_summary_layout_is_fixed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
