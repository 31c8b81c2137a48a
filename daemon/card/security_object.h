/* The security object: signed hashes of the card's other containers, and an unsigned map of which is
 * which. */
#pragma once

#include "base/reason.h"
#include "card/objects.h"

#define SECURITY_HASHES_MAX 64

struct security_object {
    struct span map;       /* three bytes each: group number and container id */
    struct span signature; /* CMS, which encloses the hashes */
};

struct security_hashes {
    struct span algorithm; /* a DER AlgorithmIdentifier */
    size_t count;
    struct {
        uint8_t group;
        struct span value;
    } of[SECURITY_HASHES_MAX];
};

/* Both leave `out` pointing into their input. */
bool security_object_parse(struct span object, struct security_object *out, struct verdict *why);
bool security_hashes_parse(struct span content, struct security_hashes *out, struct verdict *why);

bool security_hashes_contain(const struct security_hashes *hashes, struct span digest);

/* Whether the map says that one of the hashes is that of `object`. */
bool security_map_claims(struct span map, const struct security_hashes *hashes, enum card_object object);
/* Whether the map accounts for every hash. */
bool security_map_complete(struct span map, const struct security_hashes *hashes);
