/* A site's existing roster of workers: a table with a header. */
#pragma once

#include "card/identifier.h"
#include "lists/progress.h"
#include "lists/roster/fields.h"
#include "lists/roster/status.h"

#define ROSTER_MAX_BYTES (512 * MIB)
#define ROSTER_MAX_ROWS 5000000
#define ROSTER_MAX_FAULTS 1000 /* bad rows that are named; the rest are only counted */
#define ROSTER_SAMPLES 3
#define BADGE_MAX 64 /* bytes */

/* A text is NULL, and a date 0, where the cell is empty. */
struct roster_row {
    size_t line;
    struct identifier card;
    civil_date expires; /* always given with a whole FASC-N */
    card_cin cin;       /* or CIN_NONE */
    enum roster_status status;
    bool has_tpk;
    uint8_t tpk[TPK_BYTES];
    const char *name, *employer, *badge;
    const char *zones;      /* zone names joined by commas */
    const char *schedule;   /* as it was written */
    civil_date from, until; /* both included */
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

/* What the officer says of a file. A HEADER is a column's title, or its place as in #3. */
struct roster_options {
    const char *const *map;    /* each HEADER=COLUMN; NULL, or ends with NULL */
    const char *const *ignore; /* each a HEADER; likewise */
    const char *sheet;
    civil_date today;
    struct import_progress *progress;
};

struct roster_column {
    char *title;
    enum roster_field field;       /* ROSTER_NO_FIELD: it is left out */
    bool in_doubt;                 /* the import waits for it to be mapped or ignored */
    char *samples[ROSTER_SAMPLES]; /* from the first rows, and never a key; NULL past the last */
};

/* How the file was read, as far as that got, for choosing its columns. */
struct roster_layout {
    GPtrArray *sheets;
    char *sheet;
    size_t count;
    struct roster_column *columns;
};

/* NULL if the file is no roster, or its columns are in doubt. Bad rows go to `faults`, and then nothing may
 * be imported. Clear `layout` in any case. */
struct roster *roster_parse(struct span file, const struct roster_options *options,
                            struct roster_layout *layout, struct verdict *why);
void roster_layout_clear(struct roster_layout *layout);
void roster_add_fault(struct roster *roster, size_t line, const char *format, ...) G_GNUC_PRINTF(3, 4);
void roster_free(struct roster *roster); /* takes NULL, and wipes the keys */
