/* The security object. Its tag BB holds the bare hashes here, since CMS has a target of its own. */
#include "card/security_object.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct security_object object;
    struct security_hashes hashes;
    struct verdict why;

    if (!security_object_parse(span_of(data, size), &object, &why)
        || !security_hashes_parse(object.signature, &hashes, &why))
        return 0;
    for (size_t i = 0; i < hashes.count; i++)
        g_assert_true(security_hashes_contain(&hashes, hashes.of[i].value));
    for (enum card_object claimed = 0; claimed < OBJECT_COUNT; claimed++)
        g_assert_true(!security_map_claims(object.map, &hashes, claimed) || hashes.count > 0);
    g_assert_true(security_map_complete(object.map, &hashes) || hashes.count > 0);
    return 0;
}
