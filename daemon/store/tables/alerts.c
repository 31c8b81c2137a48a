#include "store/tables/alerts.h"

#include "store/internal.h"

#define CAUSES_LISTED 100 /* of one kind at one reader */
#define OTHER_CAUSES ""

static void stored_alert_free(void *pointer)
{
    struct stored_alert *alert = pointer;

    g_free(alert->kind);
    g_free(alert->message);
    g_free(alert->reader);
    g_free(alert);
}

void load_alerts(struct load *load)
{
    g_auto(rows_t) rows = db_query(
        load->db, "SELECT id, kind, message, raised, reader, count, last FROM alerts ORDER BY id DESC");
    struct items *alerts = items_new(stored_alert_free);

    while (rows_next(&rows)) {
        struct stored_alert *alert = g_new0(struct stored_alert, 1);

        alert->id = row_int(&rows);
        alert->kind = g_strdup(row_text(&rows));
        alert->message = g_strdup(row_text(&rows));
        alert->raised = row_time(&rows);
        alert->reader = g_strdup(row_text(&rows));
        alert->count = row_int(&rows);
        alert->last = row_time(&rows);
        g_ptr_array_add(alerts->all, alert);
    }
    SITE_REPLACE(load->site->alerts, alerts);
}

static bool count_repeat(struct change *change, const struct occurrence *what, const char *cause)
{
    return db_run(change->db,
                  "UPDATE alerts SET count = count + $4, last = $5 "
                  "WHERE kind = $1 AND reader IS NOT DISTINCT FROM $2 AND cause = $3",
                  db_text(what->kind), db_text(what->reader), db_text(cause), db_int(what->count),
                  db_time(change->now))
        > 0;
}

static void insert(struct change *change, const struct occurrence *what, const char *cause,
                   const char *message)
{
    db_run(change->db,
           "INSERT INTO alerts (kind, reader, cause, message, count, raised, last) "
           "VALUES ($1, $2, $3, $4, $5, $6, $6)",
           db_text(what->kind), db_text(what->reader), db_text(cause), db_text(message), db_int(what->count),
           db_time(change->now));
}

void alert_count(struct change *change, const struct occurrence *what)
{
    change_touch(change, PART_ALERTS);
    if (count_repeat(change, what, what->cause))
        return;
    if (db_number(change->db, "SELECT count(*) FROM alerts WHERE kind = $1 AND reader = $2",
                  db_text(what->kind), db_text(what->reader))
        < CAUSES_LISTED) {
        insert(change, what, what->cause, what->message);
    } else if (!count_repeat(change, what, OTHER_CAUSES)) {
        g_autofree char *message = g_strdup_printf(
            "Reader %s raised more than %d different alerts of the kind %s. The log has the others.",
            what->reader, CAUSES_LISTED, what->kind);

        insert(change, what, OTHER_CAUSES, message);
    }
}

void alert_raise(struct change *change, const char *kind, const char *message)
{
    alert_count(change, &(struct occurrence){.kind = kind, .cause = message, .message = message, .count = 1});
}

/* By id alone, since an alert also goes to the system log. */
void alert_raise_sighting(struct change *change, const struct sighting *seen, int64_t count)
{
    const char *id = seen->suspicion.names_card ? seen->id : NULL;
    g_autofree char *when = time_format_local(seen->time, change->before->rules->time_zone);
    g_autofree char *cause = g_strjoin(" ", seen->suspicion.what, id, NULL);
    g_autofree char *message = g_strdup_printf(
        "Reader %s was shown a card that %s, at %s.%s%s%s", seen->reader, seen->suspicion.what, when,
        id != NULL ? " It is card " : "", id != NULL ? id : "", id != NULL ? "." : "");

    alert_count(change, &(struct occurrence){seen->suspicion.kind, seen->reader, cause, message, count});
}

size_t alert_clear(struct change *change, int64_t id)
{
    change_touch(change, PART_ALERTS);
    return db_run(change->db, "DELETE FROM alerts WHERE $1 IN (0, id)", db_int(id));
}
