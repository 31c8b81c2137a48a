#include "store/log/totals.h"

#define YESES_AND_NOES "count(*) FILTER (WHERE reason = 'ok'), count(*) FILTER (WHERE reason <> 'ok')"
#define AT_GATES                                                                                             \
    " FROM events WHERE time >= $1 AND time < $2 AND kind = ANY ('{access,key_lookup,check_cin}')"

struct rows totals_by_hour(struct db *db, struct period period)
{
    return db_query(db, "SELECT date_trunc('hour', time), " YESES_AND_NOES AT_GATES " GROUP BY 1",
                    db_time(period.start), db_time(period.end));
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
