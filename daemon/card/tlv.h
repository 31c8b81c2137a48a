/* Tag, length, value, as cards and DER write it. The reader never descends by itself: on a card, tags such
 * as 30, 70 and BC look constructed but are not. */
#pragma once

#include "base/span.h"

#define TLV_DATA_OBJECT 0x53 /* wraps a container in the answer to GET DATA */
#define TLV_HEADER_MAX 8     /* three bytes of tag and five of length */

struct tlv {
    uint32_t tag; /* its bytes as a number: 0x53, 0x5FC102 */
    struct span value;
    struct span encoded; /* tag, length and value */
};

/* Takes one element from the front of `in`. If there is no whole one, leaves `in` as it was. */
bool tlv_take(struct span *in, struct tlv *out);
/* Likewise, but only an element with this tag. */
bool tlv_take_tag(struct span *in, uint32_t tag, struct tlv *out);
/* Takes the tag and length alone, for a value that has not all arrived yet. */
bool tlv_take_header(struct span *in, uint32_t *tag, size_t *len);

/* The value of the first element with this tag. */
bool tlv_find(struct span in, uint32_t tag, struct span *value);

/* Whether `in` is whole elements to its end, with no tag twice. */
bool tlv_well_formed(struct span in);

/* The value, if `in` is exactly one element with this tag; otherwise `in`. */
struct span tlv_unwrap(struct span in, uint32_t tag);

/* Writes a tag and the shortest form of a length, and returns how many bytes they took. */
size_t tlv_put_header(uint8_t out[TLV_HEADER_MAX], uint32_t tag, uint32_t len);
