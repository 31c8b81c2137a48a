/* The state of one card_verify, shared by the files that each check a kind of object. */
#pragma once

#include "card/chuid.h"
#include "pki/card/signed_data.h"
#include "pki/card/verify.h"
#include "pki/trust/trust_private.h"

/* What is known of one object. */
struct examined {
    struct span bytes; /* empty if it is absent */
    bool named;        /* it parsed far enough to say which card it is from */
    struct card_name name;
    bool bound;  /* and that is this card */
    bool hashed; /* a genuine security object signs its hash */

    uint8_t digest[SHA256_BYTES];     /* of a CHUID's elements or a certificate's DER */
    uint8_t key_digest[SHA256_BYTES]; /* this and the key are a certificate's */
    EVP_PKEY *key;                    /* NULL if it is never accepted */
    BIGNUM *modulus;                  /* in its place, where a usual certificate was recalled */
    time_t end;                       /* of a certificate's or a biometric record's validity */

    /* For the objects that a TPK may encipher. */
    enum {
        ARRIVED_PLAIN,
        DECIPHERED,
        STILL_ENCIPHERED
    } cipher;
    struct blob deciphered;
    struct span plain;  /* without wrappers or padding */
    struct span record; /* the biometric record in it, if it is usable */
};

struct examination {
    const struct verify_options *options;
    struct moment moment;
    struct card_report *report;
    struct examined of[OBJECT_COUNT];
    const struct certificate *chuid_signer;
    civil_date chuid_expires, unsigned_chuid_expires;
    struct card_name first_name; /* the first with a FASC-N, else the latest */
    bool map_complete;           /* the security object's map accounts for all its hashes */
};

/* "The CHUID" and "the CHUID". */
const char *object_title(enum card_object object);
const char *object_name(enum card_object object);

/* True while nothing has cast doubt on where an object comes from. */
static inline bool is_genuine(const struct check_result *check)
{
    return check->present && !reason_is_inauthentic(check->verdict.reason)
        && (check->certificate.len > 0 || check->recalled);
}

/* verify_signer.c. Call it once an object has given its name, and before its signer is judged. */
void claim_kind(struct examination *exam, const struct card_name *name);
/* Both add their findings to the check's verdict, and set its certificate and summary. */
void examine_certificate(struct examination *exam, enum card_object object,
                         const struct certificate *certificate, struct check_result *check);
void examine_signature(struct examination *exam, enum card_object object, const struct signed_data *data,
                       struct span content, struct check_result *check);

/* verify_receipts.c. The object must have its name and digests. */
struct receipt object_receipt(const struct examination *exam, enum card_object object,
                              const struct terms *terms, const struct validation *validation);
/* In place of the two above. Refuses the check unless a receipt fits. */
bool recall_object(struct examination *exam, enum card_object object, struct check_result *check);
bool refuse_unrecalled(struct check_result *check);

/* verify_objects.c */
void examine_chuid(struct examination *exam);
void examine_unsigned_chuid(struct examination *exam);
void examine_keys(struct examination *exam);

/* verify_enciphered.c */
void examine_tpk(struct examination *exam);
void examine_biometric(struct examination *exam, enum card_object object, struct check_result *check);
void examine_printed(struct examination *exam);

/* verify_hashes.c */
void examine_security_object(struct examination *exam);
/* After the other objects have been bound. */
bool security_object_is_bound(struct examination *exam);

/* challenge.c */
bool challenge_answered(const struct examined *certificate, struct span challenge, struct span response);
