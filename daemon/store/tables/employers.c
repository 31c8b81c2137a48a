#include "store/tables/employers.h"

#include "store/internal.h"

/* A schedule that cannot be read has no shifts, and so admits at no time. */
void load_employers(struct load *load)
{
    g_auto(rows_t) rows =
        db_query(load->db,
                 "SELECT employer, zone, first_day, last_day, schedule FROM employer_grants "
                 "ORDER BY lower(employer), lower(zone)");
    struct employers *employers = employers_new();

    while (rows_next(&rows)) {
        const char *employer = row_text(&rows);
        struct grant grant = {.zone = (char *)row_text(&rows)};
        struct schedule schedule;
        struct verdict why;

        grant.first_day = row_date(&rows);
        grant.last_day = row_date(&rows);
        const char *hours = row_text(&rows);
        if (hours != NULL && !schedule_parse(hours, &schedule, &why))
            schedule.count = 0;
        grant.schedule = hours != NULL ? &schedule : NULL;
        employers_add_grant(employers, employer, &grant);
    }
    SITE_REPLACE(load->site->employers, employers);
}

void employer_grant_save(struct change *change, const char *employer, const struct grant *grant)
{
    g_autofree char *schedule = grant->schedule != NULL ? schedule_format(grant->schedule) : NULL;

    employer_grant_delete(change, employer, grant->zone);
    db_run(change->db, "INSERT INTO employer_grants VALUES ($1, $2, $3, $4, $5)", db_text(employer),
           db_text(grant->zone), db_date(grant->first_day), db_date(grant->last_day), db_text(schedule));
}

void employer_grant_delete(struct change *change, const char *employer, const char *zone)
{
    change_touch(change, PART_PERIMETER);
    db_run(change->db, "DELETE FROM employer_grants WHERE employer = $1 AND zone = $2", db_text(employer),
           db_text(zone));
}
