#include "store/log/log.h"

#include <stdio.h>

int64_t log_last_position(struct db *db)
{
    return db_number(db, "SELECT max(position) FROM events");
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
