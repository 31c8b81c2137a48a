#include "card/card_auth.h"

#define ZLIB_CONST
#include <zlib.h>

#include "card/container.h"
#include "card/der.h"
#include "card/tlv.h"

#define TAG_CERTIFICATE 0x70
#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_OR_ZLIB_HEADER 32

static bool decompress(struct span packed, struct blob *der, struct verdict *why)
{
    g_autofree uint8_t *room = g_malloc(CARD_CERTIFICATE_MAX_BYTES);
    z_stream stream = {.next_in = packed.data,
                       .avail_in = (uInt)packed.len,
                       .next_out = room,
                       .avail_out = CARD_CERTIFICATE_MAX_BYTES};

    if (inflateInit2(&stream, MAX_WBITS + GZIP_OR_ZLIB_HEADER) != Z_OK)
        return refuse(why, REASON_UNAVAILABLE, "There is not enough memory to decompress a certificate.");
    int status = inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
    if (status != Z_STREAM_END && stream.avail_out == 0)
        return refuse(why, REASON_MALFORMED,
                      "The card authentication certificate decompresses to more than the limit of %zu KiB.",
                      CARD_CERTIFICATE_MAX_BYTES / KIB);
    if (status != Z_STREAM_END)
        return refuse(why, REASON_MALFORMED,
                      "The card authentication certificate is marked as gzip but does not decompress. "
                      "Read the card again.");
    *der = blob_copy(span_of(room, stream.total_out));
    return true;
}

static bool is_der(struct span bytes)
{
    return bytes.len > 0 && bytes.data[0] == DER_SEQUENCE;
}

/* Tools have disagreed on which bit of CertInfo means gzip, so the content decides where it can. */
static bool is_compressed(struct span certificate, struct span info)
{
    return span_starts_with(certificate, GZIP_MAGIC)
        || (!is_der(certificate) && info.len > 0 && info.data[0] != 0);
}

bool card_auth_certificate(struct span object, struct blob *der, struct verdict *why)
{
    struct span value = container_value(object), certificate = value, info = {0};
    bool bare = is_der(value);

    *der = (struct blob){0};
    if (!bare && !(tlv_well_formed(value) && tlv_find(value, TAG_CERTIFICATE, &certificate)))
        return refuse(why, REASON_MALFORMED,
                      "The card authentication object is neither a whole container with tag 70 nor a DER "
                      "certificate. Read the card again.");
    if (!bare)
        tlv_find(value, TAG_CERTIFICATE_INFO, &info);
    if (is_compressed(certificate, info))
        return decompress(certificate, der, why);
    *der = blob_copy(certificate);
    return true;
}

bool card_auth_same(struct span a, struct span b)
{
    g_auto(blob_t) first = {0}, second = {0};
    struct verdict ignored;

    if (card_auth_certificate(a, &first, &ignored) && card_auth_certificate(b, &second, &ignored))
        return span_equal(blob_span(first), blob_span(second));
    return span_equal(a, b);
}
