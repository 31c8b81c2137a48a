#include "store/db/rows.h"

#include <string.h>

enum {
    OID_BOOL = 16,
    OID_BYTEA = 17,
    OID_INT8 = 20,
    OID_INT2 = 21,
    OID_INT4 = 23,
    OID_TEXT = 25,
    OID_DATE = 1082,
    OID_TIMESTAMPTZ = 1184,
};

/* PostgreSQL counts from the start of 2000. */
#define EPOCH_DATE 20000101
#define EPOCH_US (INT64_C(946684800) * G_USEC_PER_SEC)
#define EPOCH_JULIAN 730120 /* in GLib's count of days */

static struct db_value number_value(Oid type, size_t width, int64_t number)
{
    return (struct db_value){.type = type, .width = width, .number = number};
}

struct db_value db_text(const char *text)
{
    return (struct db_value){.type = OID_TEXT, .null = text == NULL, .bytes = span_of_string(text)};
}

struct db_value db_bytes(const void *data, size_t len)
{
    return (struct db_value){.type = OID_BYTEA, .null = data == NULL, .bytes = span_of(data, len)};
}

struct db_value db_int(int64_t number)
{
    return number_value(OID_INT8, 8, number);
}

struct db_value db_int4(int32_t number)
{
    return number_value(OID_INT4, 4, number);
}

struct db_value db_int2(int16_t number)
{
    return number_value(OID_INT2, 2, number);
}

struct db_value db_bool(bool truth)
{
    return number_value(OID_BOOL, 1, truth);
}

struct db_value db_time(time_t when)
{
    return db_if(when != 0, db_time_us((int64_t)when * G_USEC_PER_SEC));
}

struct db_value db_time_us(int64_t when)
{
    return number_value(OID_TIMESTAMPTZ, 8, when - EPOCH_US);
}

struct db_value db_date(civil_date date)
{
    GDate day;

    if (!date_valid(date))
        return db_if(false, number_value(OID_DATE, 4, 0));
    g_date_clear(&day, 1);
    g_date_set_dmy(&day, (GDateDay)(date % 100), (GDateMonth)(date / 100 % 100), (GDateYear)(date / 10000));
    return number_value(OID_DATE, 4, (int64_t)g_date_get_julian(&day) - EPOCH_JULIAN);
}

struct db_value db_if(bool present, struct db_value value)
{
    value.null |= !present;
    return value;
}

bool taped_value_take(struct span *in, struct span *value)
{
    uint32_t stated;

    if (in->len <= sizeof stated)
        return false;
    memcpy(&stated, in->data, sizeof stated);
    size_t len = stated == TAPED_NULL ? 0 : GUINT32_FROM_BE(stated);
    struct span rest = span_of(in->data + sizeof stated, in->len - sizeof stated);

    if (len >= rest.len || rest.data[len] != 0)
        return false;
    *value = span_of(stated == TAPED_NULL ? NULL : rest.data, len);
    *in = span_of(rest.data + len + 1, rest.len - len - 1);
    return true;
}

bool rows_next(struct rows *rows)
{
    if (rows->next_row >= (rows->result != NULL ? PQntuples(rows->result) : rows->count))
        return false;
    for (int i = 0; i < rows->width; i++)
        taped_value_take(&rows->unread, &rows->values[i]); /* the playback has checked them */
    rows->next_row++;
    rows->column = 0;
    return true;
}

void rows_free(struct rows *rows)
{
    PQclear(rows->result);
    g_clear_pointer(&rows->chunk, g_bytes_unref);
    g_free(rows->values);
    *rows = (struct rows){0};
}

static struct span value_at(const struct rows *rows, int column)
{
    int row = rows->next_row - 1;

    if (rows->chunk != NULL)
        return column < rows->width ? rows->values[column] : (struct span){0};
    if (PQgetisnull(rows->result, row, column))
        return (struct span){0};
    return span_of(PQgetvalue(rows->result, row, column), (size_t)PQgetlength(rows->result, row, column));
}

bool row_is_null(const struct rows *rows)
{
    return value_at(rows, rows->column).data == NULL;
}

struct span row_bytes(struct rows *rows)
{
    return value_at(rows, rows->column++);
}

const char *row_text(struct rows *rows)
{
    return (const char *)row_bytes(rows).data;
}

int64_t row_int(struct rows *rows)
{
    struct span bytes = row_bytes(rows);
    size_t width = bytes.len;
    uint64_t number = 0;

    span_take_number(&bytes, width, &number);
    return width == 2 ? (int16_t)number : width == 4 ? (int32_t)number : (int64_t)number;
}

int64_t row_time_us(struct rows *rows)
{
    bool null = row_is_null(rows);
    int64_t since_epoch = row_int(rows);

    return null ? 0 : MIN(since_epoch, INT64_MAX - EPOCH_US) + EPOCH_US;
}

time_t row_time(struct rows *rows)
{
    return row_time_us(rows) / G_USEC_PER_SEC;
}

civil_date row_date(struct rows *rows)
{
    bool null = row_is_null(rows);
    int64_t days = row_int(rows);

    return null ? 0 : date_add_days(EPOCH_DATE, (int)CLAMP(days, -36524, 2921939)); /* years 1900 to 9999 */
}

bool row_copy(struct rows *rows, void *out, size_t len)
{
    struct span bytes = row_bytes(rows);

    if (bytes.data == NULL || bytes.len != len)
        return false;
    memcpy(out, bytes.data, len);
    return true;
}
