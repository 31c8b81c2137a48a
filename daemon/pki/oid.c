#include "pki/oid.h"

#define PIV "\x60\x86\x48\x01\x65\x03"          /* 2.16.840.1.101.3 */
#define TWIC "\x2b\x06\x01\x04\x01\x81\xe3\x52" /* 1.3.6.1.4.1.29138 */

/* As DER writes them, since they are compared on every card. None holds a zero byte. */
static const struct {
    enum oid meaning;
    const char *encoded;
} known[] = {
    {OID_CHUID_CONTENT, PIV "\x06\x01"},
    {OID_BIOMETRIC_CONTENT, PIV "\x06\x02"},
    {OID_SECURITY_OBJECT_CONTENT, "\x2b\x1b\x01\x01\x01"},     /* 1.3.27.1.1.1 */
    {OID_SECURITY_OBJECT_CONTENT, "\x67\x81\x08\x01\x01\x01"}, /* 2.23.136.1.1.1 */
    {OID_FASCN, TWIC "\x06\x06"},
    {OID_FASCN, PIV "\x06\x06"},
    {OID_ENTRY_UUID, "\x2b\x06\x01\x01\x10\x04"}, /* 1.3.6.1.1.16.4 */
    {OID_CONTENT_SIGNING, TWIC "\x06\x07"},
    {OID_CONTENT_SIGNING, PIV "\x06\x07"},
    {OID_CONTENT_SIGNING, PIV "\x08\x07"}, /* PIV-I */
    {OID_CARD_AUTHENTICATION, TWIC "\x06\x08"},
    {OID_CARD_AUTHENTICATION, PIV "\x06\x08"},
};

bool oid_is(const ASN1_OBJECT *object, enum oid meaning)
{
    struct span encoded = span_of(OBJ_get0_data(object), OBJ_length(object));

    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        if (known[i].meaning == meaning && span_equal(encoded, span_of_string(known[i].encoded)))
            return true;
    }
    return false;
}

char *oid_format(const ASN1_OBJECT *object, char out[OID_TEXT_SIZE])
{
    if (OBJ_obj2txt(out, OID_TEXT_SIZE, object, 0) <= 0)
        g_strlcpy(out, "unreadable", OID_TEXT_SIZE);
    return out;
}
