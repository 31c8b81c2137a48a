#include "store/log/log.h"

#include <stdio.h>

/* Asked for a period in order of position, PostgreSQL reads every month that has none of it. So the period
 * becomes positions first, by the index on time, in one month. `+ 0` keeps it off the index on position. */
/* clang-format off */
#define EDGE(which, condition, order) \
    "SELECT edge FROM (SELECT month FROM " EVENT_MONTHS " ORDER BY month " order ") AS months, " \
    "LATERAL (SELECT " which "(position + 0) AS edge FROM events " \
    "WHERE month = months.month AND " condition ") AS found " \
    "WHERE edge IS NOT NULL ORDER BY month " order " LIMIT 1"
/* clang-format on */

int64_t log_last_position(struct db *db, time_t until)
{
    return until != 0 ? db_number(db, EDGE("max", "time < $1", "DESC"), db_time(until))
                      : db_number(db, "SELECT max(position) FROM events");
}

static int64_t position_before(struct db *db, time_t since)
{
    int64_t first = db_number(db, EDGE("min", "time >= $1", "ASC"), db_time(since));

    return first > 0 ? first - 1 : INT64_MAX;
}

struct log_filter log_narrow(struct db *db, struct log_filter filter)
{
    if (filter.after == 0 && filter.since != 0)
        filter.after = position_before(db, filter.since);
    if (filter.before == 0 && filter.until != 0)
        filter.before = MIN(log_last_position(db, filter.until), INT64_MAX - 1) + 1;
    return filter;
}

struct rows log_select(struct db *db, const struct log_filter *filter)
{
    struct log_filter narrow = log_narrow(db, *filter);
    int64_t last = narrow.before != 0 ? narrow.before - 1 : INT64_MAX;
    /* A card's few events are better found by card, and then sorted. */
    g_autofree char *sql = g_strconcat(
        "SELECT " LOGGED_EVENT_COLUMNS " FROM events WHERE position > $1 AND position <= $2 "
        "AND ($3 IS NULL OR time >= $3) AND ($4 IS NULL OR time < $4) AND ($5 IS NULL OR id = $5) "
        "AND ($6 IS NULL OR cin = $6) AND ($7 IS NULL OR lower(reader) = lower($7)) "
        "AND ($8 IS NULL OR kind = ANY (string_to_array($8, ','))) ORDER BY ",
        filter->id != NULL ? "position + 0" : "position", filter->newest_first ? " DESC" : "", " LIMIT $9",
        NULL);

    return db_query(db, sql, db_int(narrow.after), db_int(last), db_time(filter->since),
                    db_time(filter->until), db_text(filter->id), db_text(filter->cin),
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

void log_index_past_months(struct db *db)
{
    db_run(db, "SELECT index_event_months()");
}
