/* Verification of a card's objects (Part 3, 4.3 and 4.4), for the gate, registration and `card verify`. */
#pragma once

#include "base/text.h"
#include "card/identifier.h"
#include "card/objects.h"
#include "pki/trust/trust.h"

/* What a site keeps of the objects that it verified for one card. */
struct card_record {
    struct verified {
        const struct certificate_summary *summary;
        const struct receipt *receipt;
    } chuid, keys[CARD_KEYS];
};

struct verify_options {
    const struct trust *trust;
    time_t now;
    GTimeZone *time_zone; /* where a card's last day ends */
    kind_set accepted;
    bool require_chuid; /* the gate takes any set of objects; a card folder needs its CHUID */

    /* For card_recall only. False if there is no record of that card. */
    bool (*find_record)(const void *records, card_id id, struct card_record *out);
    const void *records;
};

enum card_check {
    CHECK_CHUID,
    CHECK_CARD_AUTH,
    CHECK_CHALLENGE,
    CHECK_FINGERPRINTS,
    CHECK_FACE,
    CHECK_SECURITY_OBJECT,
    CHECK_CARD_AUTH_PIV, /* these two are of a NEXGEN card's second key */
    CHECK_CHALLENGE_PIV,
    CHECK_COUNT,
};

const char *card_check_member(enum card_check check); /* "card_auth" */
const char *card_check_title(enum card_check check);  /* "Certificate" */

struct check_result {
    bool present;           /* false: absent or empty, and the rest is unset */
    struct verdict verdict; /* no_key: enciphered, and there was no TPK */
    /* Signature, path, purpose and binding to the card all hold. Dates and revocation may still not. */
    bool authentic;
    /* The certificate that vouches for the object, when authentic. Not set for the challenge. */
    struct blob certificate;
    struct certificate_summary summary;
    struct receipt receipt; /* of a CHUID or a card's certificate; keep it only when authentic */
    bool recalled;          /* by its receipt, and then `certificate` is empty */
};

struct card_report {
    /* The reason that takes precedence over all objects, and over whether they name one card. An object that
     * could not be deciphered for want of a TPK (no_key) does not count here. */
    struct verdict verdict;
    /* What the verdict would be if nothing had expired. Beside `expired` it is ok or list_stale. */
    struct verdict but_for_expiry;
    struct check_result checks[CHECK_COUNT];

    /* Which card the objects name. Proven only as far as the checks are authentic. */
    bool has_fascn, has_uuid;
    struct fascn fascn;
    uint8_t uuid[UUID_BYTES];
    civil_date expires;           /* from a CHUID, else from the card authentication certificate, else 0 */
    bool unsigned_chuid_verified; /* its hash is among those that an authentic security object signs */

    bool card_auth_has_fascn; /* the certificate itself gives a unique FASC-N, not just a UUID */
    uint8_t card_auth_digest[SHA256_BYTES]; /* of the certificate, as challenge_make gives it */
    uint8_t card_key_digest[SHA256_BYTES];  /* of its public key */
    uint8_t piv_key_digest[SHA256_BYTES];   /* of the second certificate's */

    bool has_tpk;
    bool tpk_proven;              /* it deciphered an authentic biometric object of this card */
    bool fingerprints_deciphered; /* and that object was the fingerprints */
    uint8_t tpk[TPK_BYTES];

    /* Set only from authentic objects. */
    struct blob fingerprints; /* the INCITS 378 record; empty if it has no usable finger (Appendix F) */
    struct blob face;         /* the INCITS 385 record */
    time_t fingerprints_end, face_end; /* of the validity in their headers */
    char name[PERSON_NAME_MAX + 1];    /* from printed information that the security object covers */
    card_cin cin;                      /* likewise, on a TWIC; else CIN_NONE */
};

/* Checks every object that is present, whatever the others gave. Always fills `report`. */
void card_verify(const struct card_objects *objects, const struct verify_options *options,
                 struct card_report *report);
/* The same yes at a fraction of the cost, where all that was sent is a CHUID and a certificate that have
 * receipts, and a challenge. False, with no report, for anything else: every no is card_verify's to give. */
bool card_recall(const struct card_objects *objects, const struct verify_options *options,
                 struct card_report *report);
/* The card that a report with a FASC-N names. */
struct identifier report_identifier(const struct card_report *report);
bool report_has_signed_chuid(const struct card_report *report);
/* True only for an authentic record that says so. A missing one proves nothing, as anyone can leave it out.
 */
bool report_has_no_usable_finger(const struct card_report *report);
void card_report_free(struct card_report *report);
