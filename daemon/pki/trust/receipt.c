/* A receipt is a digest of all that one verification rested on: the object, the terms of the certificate that
 * vouches for it, and every certificate on its path. It is checked by working it out again from what is at
 * hand, so it fits only while none of them has changed, and only where a summary has lost nothing. */
#include <string.h>

#include "pki/trust/trust_private.h"

/* A release that checks signatures or paths more strictly must raise this, which voids the stored ones. */
#define RECEIPT_VERSION 1

static struct receipt receipt_along(const struct path *path, struct span facts, const struct terms *terms)
{
    const struct crl_subject *subject = &terms->subject;
    uint8_t input[1 + SHA256_BYTES + sizeof *terms + RECEIPT_FACTS_MAX] = {RECEIPT_VERSION};
    uint8_t *at = mempcpy(input + 1, path->digest, SHA256_BYTES);
    struct receipt receipt;

    g_assert(facts.len <= RECEIPT_FACTS_MAX);
    at = put_number(put_number(at, 8, (uint64_t)terms->not_before), 8, (uint64_t)terms->not_after);
    at = put_number(put_number(at, 8, subject->serial.hash), 8, subject->serial.tail);
    at = put_number(put_number(at, 4, terms->weaknesses), 4, subject->issuer);
    at = put_number(put_number(at, 1, subject->is_ca), 1, subject->point_count);
    for (const struct distribution_point *point = subject->points;
         point < subject->points + subject->point_count; point++)
        at = put_number(put_number(put_number(at, 4, point->name), 4, point->crl_issuer), 4, point->reasons);
    at = mempcpy(at, facts.data, facts.len);
    digest_sha256(span_of(input, (size_t)(at - input)), receipt.bytes);
    return receipt;
}

struct receipt receipt_make(struct span facts, const struct terms *terms, const struct validation *validation)
{
    return receipt_along(validation->issuer->paths->pdata[g_bit_nth_lsf(validation->paths, -1)], facts,
                         terms);
}

/* An anchor may not vouch for a card's object itself, and any certificate can be made one later. */
static bool may_be_anchor(const struct trust *trust, const struct crl_subject *subject)
{
    GHashTableIter anchors;
    gpointer anchor;

    g_hash_table_iter_init(&anchors, trust->anchors);
    while (g_hash_table_iter_next(&anchors, &anchor, NULL)) {
        const struct crl_subject *own = &((const struct certificate *)anchor)->terms.subject;

        if (own->issuer == subject->issuer && own->serial.hash == subject->serial.hash)
            return true;
    }
    return false;
}

bool receipt_fits(const struct trust *trust, const struct receipt *receipt,
                  const struct certificate_summary *summary, struct span facts, struct terms *terms,
                  struct validation *validation)
{
    if (!summary_read(trust, summary, terms, validation) || validation->issuer == NULL
        || may_be_anchor(trust, &terms->subject))
        return false;
    for (guint i = 0; i < validation->issuer->paths->len; i++) {
        struct receipt expected = receipt_along(validation->issuer->paths->pdata[i], facts, terms);

        if (memcmp(expected.bytes, receipt->bytes, sizeof expected.bytes) == 0) {
            validation->paths = (path_set)1 << i;
            return true;
        }
    }
    return false;
}
