#include "store/log.h"

#include <stdio.h>

struct rows log_select(struct db *db, const struct log_filter *filter)
{
    g_autofree char *sql = g_strconcat(
        "SELECT " LOGGED_EVENT_COLUMNS " FROM events WHERE position > $1 AND position < $2 "
        "AND ($3 IS NULL OR time >= $3) AND ($4 IS NULL OR time < $4) AND ($5 IS NULL OR id = $5) "
        "AND ($6 IS NULL OR cin = $6) AND ($7 IS NULL OR lower(reader) = lower($7)) "
        "AND ($8 IS NULL OR kind = ANY (string_to_array($8, ','))) ORDER BY position ",
        filter->newest_first ? "DESC" : "ASC", " LIMIT $9", NULL);

    return db_query(db, sql, db_int(filter->after), db_int(filter->before > 0 ? filter->before : INT64_MAX),
                    db_time(filter->since), db_time(filter->until), db_text(filter->id), db_text(filter->cin),
                    db_text(filter->reader), db_text(filter->kinds),
                    db_if(filter->limit > 0, db_int(filter->limit)));
}

void logged_event_read(struct rows *row, struct logged_event *out)
{
    out->place.position = row_int(row);
    out->place.month = row_date(row);
    out->event.time_us = row_time_us(row);
    out->place.node = row_text(row);
    out->place.sequence = (uint64_t)row_int(row);
    out->link = row_bytes(row);
    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        if (event_field_is_digit(i) && !row_is_null(row)) {
            snprintf(out->digits[i], sizeof out->digits[i], "%d", (int16_t)row_int(row));
            out->event.field[i] = out->digits[i];
        } else {
            out->event.field[i] = row_text(row);
        }
    }
}

int64_t log_last_position(struct db *db)
{
    return db_number(db, "SELECT max(position) FROM events");
}

void log_index_past_months(struct db *db)
{
    db_run(db, "SELECT index_event_months()");
}
