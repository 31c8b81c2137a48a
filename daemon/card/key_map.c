#include "card/key_map.h"

#define KEY_MAP_VERSION 1
#define TRIPLE_DES_ECB 0x00 /* SCEPACS, 8 */
#define TRIPLE_DES_CBC 0x01

bool key_map_parse(struct span value, struct key_map *out, struct verdict *why)
{
    uint8_t version, count, first_part, second_part;

    *out = (struct key_map){0};
    if (!span_take_byte(&value, &version) || !span_skip(&value, 1) || !span_take_byte(&value, &out->algorithm)
        || !span_take_byte(&value, &count) || !span_take_byte(&value, &out->id_bytes)
        || !span_take_byte(&value, &first_part) || !span_take_byte(&value, &second_part))
        return refuse(why, REASON_MALFORMED, "The CHUID's key map (tag 3D) is cut short in its header.");
    if (version != KEY_MAP_VERSION)
        return refuse(why, REASON_MALFORMED,
                      "The CHUID's key map (tag 3D) is of version %u, and only %d is defined.", version,
                      KEY_MAP_VERSION);
    out->location_bytes = (size_t)first_part + second_part;
    size_t expected = count * (1 + out->id_bytes + out->location_bytes);
    if (value.len != expected)
        return refuse(
            why, REASON_MALFORMED,
            "The CHUID's key map (tag 3D) has %zu bytes of entries, where its header calls for %zu.",
            value.len, expected);
    out->entries = value;
    return true;
}

bool key_map_take(struct key_map *map, struct key_map_entry *out)
{
    return span_take_byte(&map->entries, &out->code) && span_take(&map->entries, map->id_bytes, &out->id)
        && span_take(&map->entries, map->location_bytes, &out->location);
}

bool key_map_is_triple_des(const struct key_map *map)
{
    return map->algorithm == TRIPLE_DES_ECB || map->algorithm == TRIPLE_DES_CBC;
}
