/* Zones, the readers that guard them, and the keys for their profiles. Shared: see shared.h. */
#pragma once

#include <time.h>

#include "base/span.h"
#include "card/wiegand.h"
#include "site/modes.h"
#include "site/network.h"
#include "site/site_key.h"

#define LABEL_MAX 64 /* the name of a reader, zone or account */
#define DEFAULT_ZONE "default"

/* Letters, digits, spaces and . _ - only, so that a name is harmless in a path, a login and a log. */
bool label_check(const char *what, const char *name, struct verdict *why);

enum admits {
    ADMITS_GRANTED,
    ADMITS_REGISTERED,
    ADMITS_ANY,
};

const char *admits_word(enum admits admits);
bool admits_parse(const char *word, enum admits *out, struct verdict *why);

struct zone {
    char name[LABEL_MAX + 1];
    enum admits admits;
    mode_set modes[MARSEC_LEVELS];
    bool picture_without_fingerprints; /* a card with no usable finger may use mode 6 for 4, and 5 for 3 */
    enum profile profile;              /* what modes 1, 3 and 5 need besides */
};

struct reader {
    char name[LABEL_MAX + 1];
    const struct zone *zone;
    mode_set modes;
    claim_set verifies;
    enum wiegand_format wiegand; /* of its panel */
    enum wiegand_parity parity;
    bool enabled;
    uint8_t token_hash[SHA256_BYTES];
    bool has_certificate, has_address;
    uint8_t certificate_hash[SHA256_BYTES];
    struct network address;
    time_t added;
};

struct perimeter {
    GPtrArray *zones, *readers; /* in order of name */
    GArray *site_keys;          /* struct site_key, likewise */
    GHashTable *zone_by_name, *by_name, *by_certificate, *by_address;
    bool prefix_in_use[NETWORK_MAX_BITS + 1];
};

struct perimeter *perimeter_new(void);
void perimeter_add_zone(struct perimeter *perimeter, const struct zone *zone);
void perimeter_add_reader(struct perimeter *perimeter, const struct reader *reader);

/* Names match in any letter case. Each gives NULL if there is none. */
const struct zone *perimeter_zone(const struct perimeter *perimeter, const char *name);
const struct reader *perimeter_reader(const struct perimeter *perimeter, const char *name);
const struct reader *perimeter_reader_by_certificate(const struct perimeter *perimeter,
                                                     const uint8_t hash[SHA256_BYTES]);
/* The reader with the narrowest range that covers `address`. */
const struct reader *perimeter_reader_by_address(const struct perimeter *perimeter,
                                                 const struct network *address);

/* The modes that a reader may use at a MARSEC level: none if it is disabled. */
mode_set reader_modes_at(const struct reader *reader, int level);
