#include "pki/card/usual_certificate.h"

#include "card/der.h"
#include "card/tlv.h"

#define TAG_VERSION 0xA0
#define TAG_EXTENSIONS 0xA3
#define FIELDS_BEFORE_KEY 5 /* serial, algorithm, issuer, validity and subject */
#define BYTES(literal) span_of(literal, sizeof(literal) - 1)
#define RSA_ENCRYPTION BYTES("\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01\x05\x00")
#define EXPONENT_65537 BYTES("\x02\x03\x01\x00\x01")
#define SUBJECT_ALT_NAME BYTES("\x55\x1d\x11")

static bool take(struct span *in, uint32_t tag, struct span *value)
{
    struct tlv element;

    if (!tlv_take_tag(in, tag, &element))
        return false;
    *value = element.value;
    return true;
}

static bool take_zero(struct span *in)
{
    uint8_t byte;

    return span_take_byte(in, &byte) && byte == 0;
}

static bool read_key(struct span info, struct usual_certificate *out)
{
    struct span algorithm, numbers, *modulus = &out->modulus;

    if (!take(&info, DER_SEQUENCE, &algorithm) || !span_equal(algorithm, RSA_ENCRYPTION)
        || !take(&info, DER_BIT_STRING, &out->public_key) || !take_zero(&out->public_key))
        return false;
    numbers = tlv_unwrap(out->public_key, DER_SEQUENCE);
    return take(&numbers, DER_INTEGER, modulus) && span_equal(numbers, EXPONENT_65537) && take_zero(modulus)
        && (modulus->len == 2048 / 8 || modulus->len == 3072 / 8 || modulus->len == 4096 / 8)
        && modulus->data[0] >= 0x80;
}

static struct span find_alternative_names(struct span extensions)
{
    struct span extension, oid, names = {0};

    while (take(&extensions, DER_SEQUENCE, &extension)) {
        if (take(&extension, DER_OID, &oid) && span_equal(oid, SUBJECT_ALT_NAME))
            tlv_find(extension, DER_OCTET_STRING, &names);
    }
    return names;
}

bool usual_certificate_read(struct span der, struct usual_certificate *out)
{
    struct span certificate, fields, value;
    struct tlv skipped;

    if (!take(&der, DER_SEQUENCE, &certificate) || der.len > 0 || !take(&certificate, DER_SEQUENCE, &fields)
        || !take(&fields, TAG_VERSION, &value))
        return false;
    for (int i = 0; i < FIELDS_BEFORE_KEY; i++) {
        if (!tlv_take(&fields, &skipped))
            return false;
    }
    if (!take(&fields, DER_SEQUENCE, &value) || !read_key(value, out)
        || !take(&fields, TAG_EXTENSIONS, &value))
        return false;
    out->alternative_names = find_alternative_names(tlv_unwrap(value, DER_SEQUENCE));
    return true;
}
