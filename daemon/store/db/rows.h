/* Values on their way to PostgreSQL and back, in its binary format. */
#pragma once

#include <libpq-fe.h>

#include "base/calendar.h"

struct db_value {
    Oid type; /* 0 ends a list */
    bool null;
    struct span bytes; /* for text and bytea */
    size_t width;      /* for all else: `number`, big-endian */
    int64_t number;
};

/* A NULL pointer, and a time or date of 0, are SQL's null. */
struct db_value db_text(const char *text);
struct db_value db_bytes(const void *data, size_t len);
struct db_value db_int(int64_t number);
struct db_value db_int4(int32_t number); /* COPY needs the column's own width */
struct db_value db_int2(int16_t number);
struct db_value db_bool(bool truth);
struct db_value db_time(time_t when);
struct db_value db_time_us(int64_t when);
struct db_value db_date(civil_date date);
struct db_value db_if(bool present, struct db_value value);

/* A result, read row by row and in each row from left to right. A failed query has no rows. */
typedef struct rows {
    PGresult *result;
    int next_row, column;

    /* In place of `result`, where it comes from a tape. */
    GBytes *chunk;
    struct span unread;  /* the rows to come */
    struct span *values; /* of this one */
    int count, width;
} rows_t;

/* On a tape a value is its length (4 bytes), its bytes and a NUL. */
#define TAPED_NULL UINT32_MAX
bool taped_value_take(struct span *in, struct span *value);

bool rows_next(struct rows *rows);
void rows_free(struct rows *rows);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(rows_t, rows_free)

/* Of the column that is read next. */
bool row_is_null(const struct rows *rows);

/* Null reads as NULL, empty or 0. Pointers last as long as the result. */
const char *row_text(struct rows *rows);
struct span row_bytes(struct rows *rows);
int64_t row_int(struct rows *rows); /* of any width, or a boolean */
time_t row_time(struct rows *rows);
int64_t row_time_us(struct rows *rows);
civil_date row_date(struct rows *rows);
/* False, with `out` untouched, unless the value has exactly `len` bytes. */
bool row_copy(struct rows *rows, void *out, size_t len);
