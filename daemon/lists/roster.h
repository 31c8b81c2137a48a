/* A site's existing roster of workers, as CSV with a header. */
#pragma once

#include "card/identifier.h"

#define ROSTER_MAX_BYTES (512 * MIB)
#define ROSTER_MAX_ROWS 5000000
#define ROSTER_MAX_FAULTS 1000 /* bad rows that are named; the rest are only counted */

struct roster_row {
    size_t line;
    struct fascn fascn;
    civil_date expires;
    card_cin cin; /* or CIN_NONE */
    bool has_tpk;
    uint8_t tpk[TPK_BYTES];
    const char *name, *employer; /* NULL where the cell is empty */
    const char *zones;           /* zone names joined by commas, or NULL */
};

struct roster_fault {
    size_t line;
    const char *message; /* never quotes a TPK */
};

struct roster {
    GArray *rows;   /* struct roster_row: the good rows, with no card or CIN twice */
    GArray *faults; /* struct roster_fault */
    size_t fault_count;
    GPtrArray *notes; /* sentences on how the file was read, such as a column that was left out */
    GStringChunk *strings;
};

/* NULL if the file is no roster at all. Bad rows go to `faults`, and then nothing may be imported. */
struct roster *roster_parse(struct span file, struct verdict *why);
void roster_add_fault(struct roster *roster, size_t line, const char *format, ...) G_GNUC_PRINTF(3, 4);
void roster_free(struct roster *roster); /* takes NULL, and wipes the keys */
