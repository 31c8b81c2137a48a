/* The object identifiers of TWIC and PIV cards. Each TWIC one has a PIV twin, and either is accepted. */
#pragma once

#include "base/span.h"
#include "pki/openssl.h"

enum oid {
    OID_CHUID_CONTENT,
    OID_BIOMETRIC_CONTENT,
    OID_SECURITY_OBJECT_CONTENT,
    OID_FASCN,
    OID_ENTRY_UUID,
    OID_CONTENT_SIGNING,
    OID_CARD_AUTHENTICATION,
};

bool oid_is(const ASN1_OBJECT *object, enum oid meaning);

/* Its name if OpenSSL knows one, else its numbers. Returns `out`. */
#define OID_TEXT_SIZE 96
char *oid_format(const ASN1_OBJECT *object, char out[OID_TEXT_SIZE]);

static inline struct span asn1_span(const ASN1_STRING *string)
{
    return span_of(ASN1_STRING_get0_data(string), (size_t)ASN1_STRING_length(string));
}
