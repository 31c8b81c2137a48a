#include "card/container.h"

#include <string.h>

#include "card/tlv.h"

#define TAG_DISCOVERY 0x7E
#define PIV_OBJECT_TAGS 0x5FC1 /* and one more byte */
#define TWIC_OBJECT_TAGS 0xDFC1
#define WRAPPERS_MAX 2 /* 53 and the object's own tag, in either order */

static const uint8_t closing[] = {TAG_ERROR_DETECTION, 0};

bool container_is_wrapper(uint32_t tag)
{
    return tag == TLV_DATA_OBJECT || tag == TAG_DISCOVERY || tag >> 8 == PIV_OBJECT_TAGS
        || tag >> 8 == TWIC_OBJECT_TAGS;
}

struct span container_value(struct span object)
{
    for (int depth = 0; depth < WRAPPERS_MAX; depth++) {
        struct span rest = object;
        struct tlv wrapper;

        if (!tlv_take(&rest, &wrapper) || rest.len > 0 || !container_is_wrapper(wrapper.tag))
            break;
        object = wrapper.value;
    }
    return object;
}

bool container_is_empty(struct span object)
{
    struct span rest = container_value(object);
    struct tlv element;

    if (!tlv_well_formed(rest))
        return false;
    while (tlv_take(&rest, &element)) {
        if (element.value.len > (element.tag == TAG_CERTIFICATE_INFO ? 1 : 0))
            return false;
    }
    return true;
}

struct span container_payload(struct span object)
{
    struct span value = container_value(object), rest = value;
    struct tlv element;

    /* Bare ciphertext can start with BC by chance, so the rest has to fit as well. */
    if (tlv_take_tag(&rest, TAG_PROTECTED, &element)
        && (rest.len == 0 || span_equal(rest, span_of(closing, sizeof closing))))
        return element.value;
    return value;
}

struct blob container_of_payload(struct span payload, bool closed)
{
    uint8_t header[TLV_HEADER_MAX];
    size_t header_len = tlv_put_header(header, TAG_PROTECTED, (uint32_t)payload.len);
    struct blob container = blob_new(header_len + payload.len + (closed ? sizeof closing : 0));

    memcpy(container.data, header, header_len);
    if (payload.len > 0)
        memcpy(container.data + header_len, payload.data, payload.len);
    if (closed)
        memcpy(container.data + header_len + payload.len, closing, sizeof closing);
    return container;
}
