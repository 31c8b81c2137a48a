/* The journal's files. A segment is named NUMBER-NODE-SITE.journal, or NUMBER-NODE.journal until it has a
 * site. It holds frames, each a magic number, a CRC-32 of the rest, the record's length, its sequence number
 * and the record. Numbers are big-endian. */
#pragma once

#include "store/log/event.h"

#define FRAME_HEADER_BYTES 20
#define RECORD_MAX_BYTES (256 * KIB)
#define SITE_TEXT_SIZE (2 * UUID_BYTES + 1)

struct segment {
    uint64_t number;
    char node[NODE_TEXT_SIZE];
    char site[SITE_TEXT_SIZE]; /* its id in hex, or empty */
};

bool segment_is_foreign(const struct segment *segment, const char *site);

char *segment_path(const char *folder, const struct segment *segment);
/* As struct segment, oldest first. */
GArray *segment_list(const char *folder);

/* Fills in the header at the front of `frame`, which has the record after it. */
void frame_seal(void *frame, size_t len, uint64_t sequence);

struct frame {
    uint64_t sequence;
    struct span record;
};

/* Takes one whole, undamaged frame from the front of `in`. */
bool frame_take(struct span *in, struct frame *out);
