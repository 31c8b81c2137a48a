#include "store/tables/alerts.h"

#include "store/internal.h"

#define ALERTS_PER_KIND 50 /* the log has them all */

static void stored_alert_free(void *pointer)
{
    struct stored_alert *alert = pointer;

    g_free(alert->kind);
    g_free(alert->message);
    g_free(alert);
}

void load_alerts(struct load *load)
{
    g_auto(rows_t) rows = db_query(load->db, "SELECT id, kind, message, raised FROM alerts ORDER BY id DESC");
    struct items *alerts = items_new(stored_alert_free);

    while (rows_next(&rows)) {
        struct stored_alert *alert = g_new0(struct stored_alert, 1);

        alert->id = row_int(&rows);
        alert->kind = g_strdup(row_text(&rows));
        alert->message = g_strdup(row_text(&rows));
        alert->raised = row_time(&rows);
        g_ptr_array_add(alerts->all, alert);
    }
    SITE_REPLACE(load->site->alerts, alerts);
}

void alert_raise(struct change *change, const char *kind, const char *message)
{
    change_touch(change, PART_ALERTS);
    db_run(change->db,
           "INSERT INTO alerts (kind, message, raised) SELECT $1, $2, $3 "
           "WHERE NOT EXISTS (SELECT FROM alerts WHERE message = $2)",
           db_text(kind), db_text(message), db_time(change->now));
    db_run(
        change->db,
        "DELETE FROM alerts WHERE id IN (SELECT id FROM alerts WHERE kind = $1 ORDER BY id DESC OFFSET $2)",
        db_text(kind), db_int(ALERTS_PER_KIND));
}

size_t alert_clear(struct change *change, int64_t id)
{
    change_touch(change, PART_ALERTS);
    return db_run(change->db, "DELETE FROM alerts WHERE $1 IN (0, id)", db_int(id));
}
