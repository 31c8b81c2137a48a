/* Whom the site trusts: anchors, other known certificates, CRLs and algorithms. Safe to share between
 * threads. */
#pragma once

#include "card/kind.h"
#include "pki/crl/crl.h"

struct trust_policy {
    bool allow_sha1;
    bool allow_rsa_1024;
    bool require_crl; /* a missing or old CRL is list_stale */
};

struct trust;

/* Add to a new trust, then seal it. Only a sealed one answers questions, and it never changes again. */
struct trust *trust_new(const struct trust_policy *policy);
/* A certificate that is no anchor is an intermediate, or a content signer for objects that bring none. */
bool trust_add_certificate(struct trust *trust, struct span der, bool anchor, struct verdict *why);
/* An anchor that vouches for just these kinds of card. With none it has no mark, as with the call above:
 * where some anchor's name says TWIC, those vouch for TWICs alone and the others for the rest; otherwise all
 * do for all. */
bool trust_add_anchor(struct trust *trust, struct span der, kind_set mark, struct verdict *why);
void trust_add_crl(struct trust *trust, const struct crl *crl); /* takes its own reference */
void trust_seal(struct trust *trust);
/* An unsealed trust with the certificates and paths of a sealed one, which cost the most to work out. Only
 * CRLs may be added to it. */
struct trust *trust_without_crls(const struct trust *sealed);

const struct trust *trust_ref(const struct trust *trust);
void trust_unref(const struct trust *trust); /* takes NULL */

/* What an anchor vouches for, by its mark or by default. Nothing for any other certificate. */
kind_set trust_vouches_for(const struct trust *trust, struct span der);

/* Whether a certificate that was added leads to an anchor at `now`. */
bool trust_reaches_anchor(const struct trust *trust, struct span der, time_t now, struct verdict *why);

/* False once every CA that `crl` speaks for has expired or lost its anchor. No successor will come then. */
bool trust_needs_crl(const struct trust *trust, const struct crl *crl, time_t now);

/* The whole path validation of any certificate, for no purpose in particular. Always sets `why`. */
bool trust_check_certificate(const struct trust *trust, struct span der, time_t now, struct verdict *why);

/* What a registration keeps of a certificate whose path was validated: enough to judge it again from memory.
 * The bytes are stored in the database, so their layout is fixed. */
#define CERTIFICATE_SUMMARY_BYTES 64
struct certificate_summary {
    uint8_t bytes[CERTIFICATE_SUMMARY_BYTES];
};

/* Proof that an object was verified, for as long as its path stands. Stored too. Zeros prove nothing. */
struct receipt {
    uint8_t bytes[SHA256_BYTES];
};

/* When a certificate is judged, and what an exception sets aside. What is overlooked hides no other fault. */
struct moment {
    time_t now;
    kind_set kinds; /* the anchor must vouch for one of these; 0 where no card is in question */
    bool overlook_expiry;
    bool overlook_own_revocation; /* not that of a CA on its path */
};

/* Adds to `sum` (verdict_note) what has become of it: weak_algorithm, untrusted, revoked, expired,
 * not_yet_valid or list_stale, for itself or its path. No signature check, allocation or lock. `what` names
 * it in the sentence, as in "The card authentication certificate". */
void trust_note_validity(const struct trust *trust, const struct certificate_summary *summary,
                         const char *what, struct moment moment, struct verdict *sum);
