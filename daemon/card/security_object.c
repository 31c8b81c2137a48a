#include "card/security_object.h"

#include "card/container.h"
#include "card/der.h"
#include "card/tlv.h"

#define TAG_MAP 0xBA
#define TAG_SIGNATURE 0xBB
#define MAP_ENTRY_BYTES 3

static const struct {
    uint16_t id;
    enum card_object object;
} containers[] = {
    {0x3000, OBJECT_CHUID},        {0x3002, OBJECT_UNSIGNED_CHUID},
    {0x2003, OBJECT_FINGERPRINTS}, {0x6010, OBJECT_FINGERPRINTS},
    {0x6030, OBJECT_FACE},         {0x3001, OBJECT_PRINTED},
    {0x6050, OBJECT_DISCOVERY},    {0xDB00, OBJECT_CCC},
    {0x6060, OBJECT_KEY_HISTORY},
};

bool security_object_parse(struct span object, struct security_object *out, struct verdict *why)
{
    struct span value = container_value(object);

    if (!tlv_well_formed(value) || !tlv_find(value, TAG_MAP, &out->map) || out->map.len % MAP_ENTRY_BYTES != 0
        || !tlv_find(value, TAG_SIGNATURE, &out->signature))
        return refuse(
            why, REASON_MALFORMED,
            "The security object lacks a whole map (tag BA) or signature (tag BB). Read the card again.");
    return true;
}

static bool take_hash(struct span *list, struct security_hashes *out)
{
    struct tlv pair, group, hash;

    if (out->count == SECURITY_HASHES_MAX || !tlv_take_tag(list, DER_SEQUENCE, &pair)
        || !tlv_take_tag(&pair.value, DER_INTEGER, &group) || group.value.len == 0
        || !tlv_take_tag(&pair.value, DER_OCTET_STRING, &hash))
        return false;
    out->of[out->count].group = group.value.data[group.value.len - 1];
    out->of[out->count++].value = hash.value;
    return true;
}

/* The LDSSecurityObject of ICAO 9303. */
bool security_hashes_parse(struct span content, struct security_hashes *out, struct verdict *why)
{
    struct tlv whole, version, algorithm = {0}, list;
    bool ok = tlv_take_tag(&content, DER_SEQUENCE, &whole)
        && tlv_take_tag(&whole.value, DER_INTEGER, &version)
        && tlv_take_tag(&whole.value, DER_SEQUENCE, &algorithm)
        && tlv_take_tag(&whole.value, DER_SEQUENCE, &list);

    out->algorithm = algorithm.encoded;
    out->count = 0;
    while (ok && list.value.len > 0)
        ok = take_hash(&list.value, out);
    return ok
        || refuse(why, REASON_MALFORMED,
                  "What the security object signs is not a list of at most %d hashes. The card must be "
                  "replaced.",
                  SECURITY_HASHES_MAX);
}

bool security_hashes_contain(const struct security_hashes *hashes, struct span digest)
{
    for (size_t i = 0; i < hashes->count; i++) {
        if (span_equal(hashes->of[i].value, digest))
            return true;
    }
    return false;
}

static bool take_map_entry(struct span *map, uint8_t *group, uint64_t *container)
{
    return span_take_byte(map, group) && span_take_number(map, 2, container);
}

static bool has_group(const struct security_hashes *hashes, uint8_t group)
{
    for (size_t i = 0; i < hashes->count; i++) {
        if (hashes->of[i].group == group)
            return true;
    }
    return false;
}

bool security_map_claims(struct span map, const struct security_hashes *hashes, enum card_object object)
{
    uint8_t group;
    uint64_t id;

    while (take_map_entry(&map, &group, &id)) {
        for (size_t i = 0; i < G_N_ELEMENTS(containers); i++) {
            if (containers[i].id == id && containers[i].object == object && has_group(hashes, group))
                return true;
        }
    }
    return false;
}

bool security_map_complete(struct span map, const struct security_hashes *hashes)
{
    bool mapped[UINT8_MAX + 1] = {0};
    uint8_t group;
    uint64_t id;

    while (take_map_entry(&map, &group, &id))
        mapped[group] = true;
    for (size_t i = 0; i < hashes->count; i++) {
        if (!mapped[hashes->of[i].group])
            return false;
    }
    return true;
}
