#include "store/tables/logins.h"

#include "store/internal.h"

#define DELETE_LOGIN "DELETE FROM logins WHERE cookie_hash = $1"

void load_logins(struct load *load)
{
    g_auto(rows_t) rows = db_query(load->db, "SELECT cookie_hash, enrollment, opened, active FROM logins");
    struct items *logins = items_new(g_free);

    while (rows_next(&rows)) {
        struct stored_login *login = g_new0(struct stored_login, 1);

        row_copy(&rows, login->cookie_hash, SHA256_BYTES);
        login->enrollment = row_int(&rows);
        login->opened = row_time(&rows);
        login->active = row_time(&rows);
        g_ptr_array_add(logins->all, login);
    }
    SITE_REPLACE(load->site->logins, logins);
}

void login_insert(struct change *change, const char *user, const uint8_t cookie_hash[SHA256_BYTES])
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db,
           "DELETE FROM logins WHERE opened <= $1 OR active >= $4 "
           "OR enrollment NOT IN (SELECT enrollment FROM users) "
           "OR cookie_hash IN (SELECT cookie_hash FROM logins JOIN users USING (enrollment) WHERE name = $2 "
           "ORDER BY active DESC OFFSET $3)",
           db_time(change->now - LOGIN_MAX_SECONDS), db_text(user), db_int(LOGINS_PER_USER_MAX - 1),
           db_time(change->now + LOGIN_IDLE_SECONDS));
    db_run(change->db, "INSERT INTO logins SELECT $1, enrollment, $3, $3 FROM users WHERE name = $2",
           db_bytes(cookie_hash, SHA256_BYTES), db_text(user), db_time(change->now));
}

void login_delete(struct change *change, const uint8_t cookie_hash[SHA256_BYTES])
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db, DELETE_LOGIN, db_bytes(cookie_hash, SHA256_BYTES));
}

void login_save_use(struct db *db, const struct login_use *use)
{
    if (use->closed)
        db_run(db, DELETE_LOGIN, db_bytes(use->cookie_hash, SHA256_BYTES));
    else
        db_run(db, "UPDATE logins SET active = $2 WHERE cookie_hash = $1 AND active < $2",
               db_bytes(use->cookie_hash, SHA256_BYTES), db_time(use->active));
}
