#include "store/log/totals.h"

#define YESES_AND_NOES "count(*) FILTER (WHERE reason = 'ok'), count(*) FILTER (WHERE reason <> 'ok')"
#define AT_GATES " FROM events WHERE time >= $1 AND time < $2 AND kind = ANY ('{" GATE_KINDS "}')"

struct rows totals_by_reader(struct db *db, struct period period)
{
    return db_query(db,
                    "SELECT coalesce(reader, actor), kind, " YESES_AND_NOES
                    ", count(*) FILTER (WHERE reason = 'ok' AND detail LIKE '%\"list_stale\"%')" AT_GATES
                    " GROUP BY 1, 2 ORDER BY 1, 2",
                    db_time(period.start), db_time(period.end));
}

struct rows totals_by_reason(struct db *db, struct period period)
{
    return db_query(db,
                    "SELECT reason, count(*)" AT_GATES " AND reason <> 'ok' GROUP BY 1 ORDER BY 2 DESC, 1",
                    db_time(period.start), db_time(period.end));
}

struct rows totals_by_hour(struct db *db, struct period period)
{
    return db_query(db, "SELECT date_trunc('hour', time), " YESES_AND_NOES AT_GATES " GROUP BY 1",
                    db_time(period.start), db_time(period.end));
}

time_t totals_first_event(struct db *db)
{
    g_auto(rows_t) row = db_query(db, "SELECT time FROM events ORDER BY position LIMIT 1");

    return rows_next(&row) ? row_time(&row) : 0;
}

GArray *totals_levels(struct db *db)
{
    g_auto(rows_t) rows = db_query(db, "SELECT changed, level FROM marsec_changes ORDER BY revision");
    GArray *levels = g_array_new(FALSE, FALSE, sizeof(struct level_change));

    while (rows_next(&rows)) {
        struct level_change change = {.when = row_time(&rows)};

        change.level = (int)row_int(&rows);
        g_array_append_val(levels, change);
    }
    return levels;
}
