#include "store/tables/site_name.h"

#include "store/internal.h"

void load_site_name(struct load *load)
{
    g_auto(rows_t) row = db_query(load->db, "SELECT coalesce(name, '') FROM site");

    if (rows_next(&row))
        g_strlcpy(load->site->name, row_text(&row), sizeof load->site->name);
}

void site_name_save(struct change *change, const char *name)
{
    change_touch(change, PART_NAME);
    db_run(change->db, "UPDATE site SET name = $1", db_text(name));
}
