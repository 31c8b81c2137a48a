/* A certificate summary. The database keeps these for good, so a change of layout or of meaning needs a new
 * version, and the old one must stay readable. Numbers are big-endian.
 *
 *   offset  bytes
 *        0      1  version: 1
 *        1      1  enum weakness, and 0x80 for a CA
 *        2     16  the issuer's struct key_id
 *       18     15  struct serial_key: hash, then tail
 *       33      5  notBefore, in seconds since 1970
 *       38      5  notAfter
 *       43     12  the name hashes of up to three distribution points, then zeros
 *       55      8  the constraints of the path on which it was validated
 *       63      1  zero
 */
#include <string.h>

#include "pki/trust/trust_private.h"

#define SUMMARY_VERSION 1
#define FLAG_CA 0x80U
#define TIME_BYTES 5
#define SUMMARY_POINTS 3
#define SERIAL_OFFSET 18

static uint8_t *put_points(uint8_t *at, const struct crl_subject *subject)
{
    uint8_t *end = at + SUMMARY_POINTS * sizeof(uint32_t);

    for (size_t i = 0; i < subject->point_count && at < end; i++) {
        const struct distribution_point *point = &subject->points[i];

        if (point->crl_issuer == 0 && point->reasons == ALL_REASONS)
            at = put_number(at, sizeof(uint32_t), point->name);
    }
    return end;
}

/* Of the first constrained path that admits it, since the others need no proof. */
static uint64_t constraints_met(const struct validation *validation)
{
    for (guint i = 0; i < validation->issuer->paths->len; i++) {
        const struct path *path = validation->issuer->paths->pdata[i];

        if ((validation->paths >> i & 1) != 0 && path->constrained)
            return path->constraints;
    }
    return 0;
}

struct certificate_summary summary_make(const struct terms *terms, const struct validation *validation)
{
    struct certificate_summary summary = {
        {SUMMARY_VERSION, (uint8_t)(terms->weaknesses | (terms->subject.is_ca ? FLAG_CA : 0))}};
    uint8_t *at = mempcpy(summary.bytes + 2, validation->issuer->key_id.bytes, sizeof(struct key_id));

    at = put_number(at, sizeof(uint64_t), terms->subject.serial.hash);
    at = put_number(at, SERIAL_TAIL_BYTES, terms->subject.serial.tail);
    at = put_number(at, TIME_BYTES, (uint64_t)MAX(terms->not_before, 0));
    at = put_number(at, TIME_BYTES, (uint64_t)MAX(terms->not_after, 0));
    at = put_points(at, &terms->subject);
    put_number(at, sizeof(uint64_t), constraints_met(validation));
    return summary;
}

static uint64_t take(struct span *in, size_t width)
{
    uint64_t number = 0;

    span_take_number(in, width, &number);
    return number;
}

static void take_terms(struct span *in, struct terms *terms)
{
    struct crl_subject *subject = &terms->subject;

    subject->serial.hash = take(in, sizeof(uint64_t));
    subject->serial.tail = take(in, SERIAL_TAIL_BYTES);
    terms->not_before = (time_t)take(in, TIME_BYTES);
    terms->not_after = (time_t)take(in, TIME_BYTES);
    for (int i = 0; i < SUMMARY_POINTS; i++) {
        uint32_t name = (uint32_t)take(in, sizeof name);

        if (name != 0)
            subject->points[subject->point_count++] = (struct distribution_point){name, 0, ALL_REASONS};
    }
}

/* Names and policies cannot be checked without the certificate, so a path that constrains them counts only if
 * the certificate once met those same constraints. */
static path_set usable_paths(const struct authority *issuer, uint64_t constraints)
{
    path_set usable = 0;

    for (guint i = 0; i < issuer->paths->len; i++) {
        const struct path *path = issuer->paths->pdata[i];

        if (!path->constrained || path->constraints == constraints)
            usable |= (path_set)1 << i;
    }
    return usable;
}

bool summary_read(const struct trust *trust, const struct certificate_summary *summary, struct terms *terms,
                  struct validation *validation)
{
    struct span in = span_of(summary->bytes, sizeof summary->bytes);
    struct key_id issuer;

    if (take(&in, 1) != SUMMARY_VERSION)
        return false;
    unsigned flags = (unsigned)take(&in, 1);
    *terms = (struct terms){.weaknesses = flags & ~FLAG_CA, .subject.is_ca = (flags & FLAG_CA) != 0};
    memcpy(issuer.bytes, in.data, sizeof issuer.bytes);
    span_skip(&in, sizeof issuer.bytes);
    take_terms(&in, terms);

    *validation = (struct validation){.issuer = g_hash_table_lookup(trust->by_key_id, &issuer)};
    if (validation->issuer != NULL) {
        terms->subject.issuer = validation->issuer->certificate->name;
        validation->paths = usable_paths(validation->issuer, take(&in, sizeof(uint64_t)));
    }
    return true;
}

void trust_note_validity(const struct trust *trust, const struct certificate_summary *summary,
                         const char *what, struct moment moment, struct verdict *sum)
{
    struct terms terms;
    struct validation validation;

    if (summary_read(trust, summary, &terms, &validation))
        validity_note(trust, &terms, &validation, what, moment, sum);
    else
        verdict_note(sum, REASON_UNTRUSTED,
                     "%s is not on record in a form that this version reads. Register the card again.", what);
}

struct trust_fault trust_find_fault(const struct trust *trust, const struct certificate_summary *summary,
                                    enum card_kind kind, time_t now)
{
    struct terms terms;
    struct validation validation;

    return summary_read(trust, summary, &terms, &validation)
        ? validity_find_fault(trust, &terms, &validation, (struct moment){.now = now, .kinds = kind})
        : (struct trust_fault){.reason = REASON_UNTRUSTED};
}

struct certificate_summary certificate_summary_of_kin(const struct certificate_summary *summary)
{
    struct certificate_summary kin = *summary;
    const size_t blank = sizeof(uint64_t) + SERIAL_TAIL_BYTES + TIME_BYTES; /* through notBefore */

    kin.bytes[1] = 0;
    memset(kin.bytes + SERIAL_OFFSET, 0, blank);
    memset(kin.bytes + SERIAL_OFFSET + blank, 0xFF, TIME_BYTES);
    return kin;
}
