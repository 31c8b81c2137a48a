#include "store/tables/marsec.h"

#include "store/internal.h"

void load_marsec(struct load *load)
{
    g_auto(rows_t) row = db_query(load->db,
                                  "SELECT level, changed, notified, actor FROM marsec_changes "
                                  "LEFT JOIN marsec_notices USING (revision) ORDER BY revision DESC LIMIT 1");
    struct marsec *marsec = &load->site->marsec;

    *marsec = (struct marsec){.level = 1};
    if (!rows_next(&row))
        return;
    marsec->level = (int)row_int(&row);
    marsec->since = row_time(&row);
    marsec->notified = row_time(&row);
    g_strlcpy(marsec->actor, row_text(&row), sizeof marsec->actor);
}

void marsec_save(struct change *change, int level)
{
    change_touch(change, PART_MARSEC);
    db_run(change->db, "INSERT INTO marsec_changes VALUES ($1, $2, $3, $4, $5)", db_int(change->revision),
           db_int(level), db_bool(level > change->before->marsec.level), db_time(change->now),
           db_text(change->actor));
}

void marsec_save_notice(struct change *change, time_t notified)
{
    change_touch(change, PART_MARSEC);
    db_run(change->db,
           "INSERT INTO marsec_notices SELECT max(revision), $1 FROM marsec_changes "
           "ON CONFLICT (revision) DO UPDATE SET notified = $1",
           db_time(notified));
}
