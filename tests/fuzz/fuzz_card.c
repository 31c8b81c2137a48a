/* A whole card with its trust. The input is a run of parts: a kind, two bytes of length, and the bytes. */
#include "pki/card/verify.h"

#define NOW ((time_t)1893456000) /* 2030-01-01, the date of the seeds */

/* The kinds beyond enum card_object. */
enum {
    PART_ANCHOR = OBJECT_COUNT,
    PART_INTERMEDIATE,
    PART_CRL,
};

static bool take_part(struct span *in, uint8_t *kind, struct span *part)
{
    uint64_t len;

    return span_take_byte(in, kind) && span_take_number(in, 2, &len) && span_take(in, (size_t)len, part);
}

static void add_crl(struct trust *trust, const struct trust *issuers, struct span file)
{
    g_auto(blob_t) issuer = {0};
    struct verdict why;
    struct crl *crl = crl_verify(file, issuers, NOW, &issuer, &why);

    if (crl != NULL)
        trust_add_crl(trust, crl);
    crl_unref(crl);
}

/* With no `issuers`, it leaves the CRLs out. */
static struct trust *read_trust(struct span in, const struct trust *issuers)
{
    struct trust *trust =
        trust_new(&(struct trust_policy){.allow_sha1 = true, .require_crl = in.len % 2 == 1});
    struct verdict why;
    struct span part;
    uint8_t kind;

    while (take_part(&in, &kind, &part)) {
        if (kind == PART_ANCHOR || kind == PART_INTERMEDIATE)
            trust_add_certificate(trust, part, kind == PART_ANCHOR, &why);
        else if (kind == PART_CRL && issuers != NULL)
            add_crl(trust, issuers, part);
    }
    trust_seal(trust);
    return trust;
}

static void read_objects(struct span in, struct card_objects *objects)
{
    struct span part;
    uint8_t kind;

    while (take_part(&in, &kind, &part)) {
        if (kind < OBJECT_COUNT && objects->of[kind].data == NULL)
            objects->of[kind] = blob_copy(part);
    }
}

/* A summary never says worse of a certificate than its check did. */
static void check_summaries(const struct card_report *report, const struct trust *trust)
{
    for (const struct check_result *check = report->checks; check < report->checks + CHECK_COUNT; check++) {
        struct verdict validity;

        if (check->certificate.len == 0)
            continue;
        approve(&validity);
        trust_note_validity(trust, &check->summary, "The certificate", (struct moment){.now = NOW},
                            &validity);
        g_assert_true(check->authentic && validity.reason >= check->verdict.reason);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct trust *issuers = read_trust(span_of(data, size), NULL);
    struct trust *trust = read_trust(span_of(data, size), issuers);
    struct verify_options options = {.trust = trust, .now = NOW, .time_zone = utc, .accepted = KINDS_ALL};
    struct card_objects objects = {0};
    struct card_report report;

    read_objects(span_of(data, size), &objects);
    card_verify(&objects, &options, &report);
    check_summaries(&report, trust);
    card_report_free(&report);
    card_objects_free(&objects);
    trust_unref(trust);
    trust_unref(issuers);
    return 0;
}
