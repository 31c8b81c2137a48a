#include "card/tlv.h"

#define TAG_NUMBER_FOLLOWS 0x1f
#define TAG_MAX_BYTES 3
#define MORE 0x80
#define LENGTH_MAX_BYTES 4
#define ELEMENTS_MAX 64 /* in one container; the CHUID, which has the most, defines a dozen */

static bool take_tag(struct span *in, uint32_t *tag)
{
    uint8_t byte;

    if (!span_take_byte(in, &byte))
        return false;
    *tag = byte;
    if ((byte & TAG_NUMBER_FOLLOWS) != TAG_NUMBER_FOLLOWS)
        return true;
    for (int taken = 1; taken < TAG_MAX_BYTES && span_take_byte(in, &byte); taken++) {
        *tag = *tag << 8 | byte;
        if ((byte & MORE) == 0)
            return true;
    }
    return false;
}

static bool take_length(struct span *in, size_t *len)
{
    uint8_t first;

    if (!span_take_byte(in, &first))
        return false;
    uint64_t number = first;
    size_t width = first & (MORE - 1);
    if ((first & MORE) != 0
        && (width == 0 || width > LENGTH_MAX_BYTES || !span_take_number(in, width, &number)))
        return false;
    *len = (size_t)number;
    return true;
}

bool tlv_take_header(struct span *in, uint32_t *tag, size_t *len)
{
    struct span rest = *in;

    if (!take_tag(&rest, tag) || !take_length(&rest, len))
        return false;
    *in = rest;
    return true;
}

bool tlv_take(struct span *in, struct tlv *out)
{
    struct span rest = *in;
    struct tlv element;
    size_t len;

    if (!tlv_take_header(&rest, &element.tag, &len) || !span_take(&rest, len, &element.value))
        return false;
    element.encoded = span_of(in->data, in->len - rest.len);
    *out = element;
    *in = rest;
    return true;
}

bool tlv_take_tag(struct span *in, uint32_t tag, struct tlv *out)
{
    struct span rest = *in;
    struct tlv element;

    if (!tlv_take(&rest, &element) || element.tag != tag)
        return false;
    *out = element;
    *in = rest;
    return true;
}

bool tlv_find(struct span in, uint32_t tag, struct span *value)
{
    struct tlv element;

    while (tlv_take(&in, &element)) {
        if (element.tag == tag) {
            *value = element.value;
            return true;
        }
    }
    return false;
}

bool tlv_well_formed(struct span in)
{
    uint32_t seen[ELEMENTS_MAX];
    struct tlv element;

    for (size_t count = 0; in.len > 0; count++) {
        if (count == ELEMENTS_MAX || !tlv_take(&in, &element))
            return false;
        for (size_t i = 0; i < count; i++) {
            if (seen[i] == element.tag)
                return false;
        }
        seen[count] = element.tag;
    }
    return true;
}

struct span tlv_unwrap(struct span in, uint32_t tag)
{
    struct span rest = in;
    struct tlv element;

    return tlv_take_tag(&rest, tag, &element) && rest.len == 0 ? element.value : in;
}

static size_t width_of(uint32_t number)
{
    size_t width = 1;

    while ((number >>= 8) != 0)
        width++;
    return width;
}

size_t tlv_put_header(uint8_t out[TLV_HEADER_MAX], uint32_t tag, uint32_t len)
{
    uint8_t *end = put_number(out, MIN(width_of(tag), TAG_MAX_BYTES), tag);

    if (len >= MORE)
        *end++ = (uint8_t)(MORE | width_of(len));
    return (size_t)(put_number(end, width_of(len), len) - out);
}
