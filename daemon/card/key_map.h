/* The CHUID's key map (SCEPACS, 2.4.1): which sites' keys a card holds, and where. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* What a card's key was derived from. SCEPACS also has each of these with a PIN. */
enum key_basis {
    KEY_FROM_CUID = 0x04,
    KEY_FROM_CUID_AND_CHUID = 0x06,
    KEY_FROM_GUID = 0x08,
};

struct key_map {
    uint8_t algorithm;
    uint8_t id_bytes;
    size_t location_bytes;
    struct span entries;
};

struct key_map_entry {
    uint8_t code;             /* an enum key_basis, or something else */
    struct span id, location; /* the latter is both of its parts */
};

/* `value` is that of tag 3D, and `out` points into it. */
bool key_map_parse(struct span value, struct key_map *out, struct verdict *why);
/* Takes the next entry. False after the last. */
bool key_map_take(struct key_map *map, struct key_map_entry *out);
bool key_map_is_triple_des(const struct key_map *map);
