/* The TLV reader and the containers' wrappers. */
#include "card/container.h"
#include "card/tlv.h"

static void check_header_round_trip(const struct tlv *element)
{
    uint8_t header[TLV_HEADER_MAX];
    struct span written = span_of(header, tlv_put_header(header, element->tag, (uint32_t)element->value.len));
    uint32_t tag;
    size_t len;

    g_assert_true(tlv_take_header(&written, &tag, &len));
    g_assert_true(tag == element->tag && len == element->value.len && written.len == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size), rest = container_value(input);
    bool well_formed = tlv_well_formed(rest);
    struct tlv element;

    while (tlv_take(&rest, &element))
        check_header_round_trip(&element);
    g_assert_true(!well_formed || rest.len == 0);

    g_auto(blob_t) wrapped = container_of_payload(container_payload(input), container_is_empty(input));
    g_assert_true(span_equal(container_payload(blob_span(wrapped)), container_payload(input)));
    return 0;
}
