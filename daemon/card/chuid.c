#include "card/chuid.h"

#include <string.h>

#include "card/container.h"
#include "card/tlv.h"

#define TAG_FASCN 0x30
#define TAG_GUID 0x34
#define TAG_EXPIRY 0x35
#define TAG_LAST_VALUE 0x39
#define TAG_KEY_MAP 0x3D
#define TAG_SIGNATURE 0x3E
#define TAG_BUFFER_LENGTH 0xEE

static bool read_date(struct span digits, civil_date *out)
{
    if (digits.len != sizeof "YYYYMMDD" - 1)
        return false;
    *out = 0;
    for (size_t i = 0; i < digits.len; i++) {
        if (!g_ascii_isdigit(digits.data[i]))
            return false;
        *out = *out * 10 + (civil_date)(digits.data[i] - '0');
    }
    return date_valid(*out);
}

static bool damaged(const char *what, const char *fault, struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "%s %s. Read the card again.", what, fault);
}

bool chuid_parse(struct span object, const char *what, struct chuid *out, struct verdict *why)
{
    struct span value;

    *out = (struct chuid){.elements = container_value(object)};
    if (!tlv_well_formed(out->elements))
        return damaged(what, "is cut short, or repeats an element", why);
    if (!tlv_find(out->elements, TAG_FASCN, &value))
        return damaged(what, "has no FASC-N (tag 30)", why);
    if (!fascn_parse(value, &out->fascn, why))
        return refuse(why, REASON_MALFORMED, "%s has a bad FASC-N. %s", what, why->message);
    tlv_find(out->elements, TAG_SIGNATURE, &out->signature);
    /* SCEPACS, 2.1: a plain CHUID needs nothing but its FASC-N. */
    if (tlv_find(out->elements, TAG_EXPIRY, &value) ? !read_date(value, &out->expires)
                                                    : out->signature.len > 0)
        return damaged(what, "has no expiration date (tag 35) of the form YYYYMMDD", why);
    if (tlv_find(out->elements, TAG_GUID, &value)) {
        if (value.len != UUID_BYTES)
            return damaged(what, "has a GUID (tag 34) that is not 16 bytes long", why);
        memcpy(out->guid, value.data, UUID_BYTES);
    }
    tlv_find(out->elements, TAG_KEY_MAP, &out->key_map);
    return true;
}

struct blob chuid_signed_bytes(const struct chuid *chuid, bool with_buffer_length)
{
    struct blob bytes = blob_new(chuid->elements.len - chuid->signature.len);
    struct tlv element;

    bytes.len = 0;
    for (struct span rest = chuid->elements; tlv_take(&rest, &element);) {
        if (element.tag == TAG_SIGNATURE || (element.tag == TAG_BUFFER_LENGTH && !with_buffer_length))
            continue;
        memcpy(bytes.data + bytes.len, element.encoded.data, element.encoded.len);
        bytes.len += element.encoded.len;
    }
    return bytes;
}

struct blob chuid_values(const struct chuid *chuid)
{
    struct blob values = blob_new(chuid->elements.len);
    struct span value;

    values.len = 0;
    for (uint32_t tag = TAG_FASCN; tag <= TAG_LAST_VALUE; tag++) {
        if (!tlv_find(chuid->elements, tag, &value))
            continue;
        memcpy(values.data + values.len, value.data, value.len);
        values.len += value.len;
    }
    return values;
}
