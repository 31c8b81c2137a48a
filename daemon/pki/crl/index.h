/* The entries of a CRL as a hash table of 16 bytes each, read straight from the DER. */
#pragma once

#include "base/reason.h"
#include "base/span.h"
#include "pki/crl/serial.h"

/* In rising order of severity. */
enum listing {
    LISTING_NONE,
    LISTING_RELEASED, /* removeFromCRL */
    LISTING_ON_HOLD,
    LISTING_REVOKED,
};

struct crl_index {
    struct crl_slot *slots;
    size_t room, count;
};

/* `entries` is the content of revokedCertificates. `issuer` is the name_hash of the CRL's issuer. */
bool crl_index_build(struct span entries, uint32_t issuer, bool indirect, struct crl_index *out,
                     struct verdict *why);
void crl_index_free(struct crl_index *index);

enum listing crl_index_find(const struct crl_index *index, uint32_t issuer, struct serial_key serial);
size_t crl_index_count_shared(const struct crl_index *a, const struct crl_index *b);
