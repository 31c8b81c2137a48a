#pragma once

#include "base/span.h"

/* A serial number of any length. Two serial numbers with one key could only cause a wrong no. Certificate
 * summaries store it, so the way it is computed is fixed. */
#define SERIAL_TAIL_BYTES 7
struct serial_key {
    uint64_t hash; /* FNV-1a of the INTEGER's shortest content */
    uint64_t tail; /* its last bytes */
};

struct serial_key serial_key_of(struct span integer_content);
