#include "store/tables/accounts.h"

#include "site/token.h"
#include "store/internal.h"

#define TOTP_COLUMN "totp_secret"

static const struct items *read_accounts(struct db *db, const char *sql)
{
    g_auto(rows_t) rows = db_query(db, sql);
    struct items *accounts = items_new(account_free);

    while (rows_next(&rows)) {
        struct account *account = g_new0(struct account, 1);

        account->name = g_strdup(row_text(&rows));
        account->role = g_strdup(row_text(&rows));
        account->created = row_time(&rows);
        account->has_secret = row_copy(&rows, account->secret_hash, SHA256_BYTES);
        account->enrollment = row_int(&rows);
        account->failures = (unsigned)row_int(&rows);
        account->setup_ends = row_time(&rows);
        account->locked_until = row_time(&rows);
        account->last_login = row_time(&rows);
        g_ptr_array_add(accounts->all, account);
    }
    return accounts;
}

void load_accounts(struct load *load)
{
    SITE_REPLACE(load->site->users,
                 read_accounts(load->db,
                               "SELECT name, role, created, setup_hash, enrollment, failures, setup_ends, "
                               "locked_until, last_login FROM users ORDER BY lower(name)"));
    SITE_REPLACE(load->site->tokens,
                 read_accounts(load->db,
                               "SELECT name, role, created, hash, NULL, NULL, NULL, NULL, NULL "
                               "FROM tokens ORDER BY lower(name)"));
}

struct credentials credentials_read(struct store *store, struct db *db, const char *name)
{
    g_auto(rows_t) row = db_query(db,
                                  "SELECT enrollment, password_hash, totp_step, totp_secret FROM users "
                                  "WHERE name = $1",
                                  db_text(name));
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    struct credentials found = {0};

    if (!rows_next(&row))
        return found;
    found.enrollment = row_int(&row);
    found.password_hash = g_strdup(row_text(&row));
    found.totp_step = row_int(&row);
    if (!row_is_null(&row)
        && !unseal(sealer, TOTP_COLUMN, (uint64_t)found.enrollment, row_bytes(&row), &found.totp_secret))
        found.totp_secret = (struct blob){0}; /* no code matches, and a reset mends it */
    return found;
}

void credentials_free(struct credentials *credentials)
{
    g_free(credentials->password_hash);
    blob_free(&credentials->totp_secret);
}

static int64_t new_enrollment(struct change *change)
{
    int64_t enrollment = 0;
    struct verdict why;

    if (!random_fill(&enrollment, sizeof enrollment, &why))
        db_fail(change->db, "%s", why.message);
    return enrollment;
}

static struct blob seal_secret(struct change *change, int64_t enrollment, struct span secret)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    struct blob sealed = {0};

    if (!seal(sealer, TOTP_COLUMN, (uint64_t)enrollment, secret, &sealed))
        db_fail(change->db, "Cannot seal the second factor.");
    return sealed;
}

void user_save_setup(struct change *change, const char *name, const char *role,
                     const uint8_t setup_hash[SHA256_BYTES], time_t setup_ends)
{
    change_touch(change, PART_ACCOUNTS);
    db_run(
        change->db,
        "INSERT INTO users (name, role, enrollment, setup_hash, setup_ends, created) "
        "VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (name) DO UPDATE SET enrollment = $3, setup_hash = $4, "
        "setup_ends = $5, password_hash = NULL, totp_secret = NULL, totp_step = 0, failures = 0, "
        "locked_until = NULL",
        db_text(name), db_text(role), db_int(new_enrollment(change)), db_bytes(setup_hash, SHA256_BYTES),
        db_time(setup_ends), db_time(change->now));
}

void user_save_offer(struct change *change, const struct account *user, struct span totp_secret)
{
    g_auto(blob_t) sealed = seal_secret(change, user->enrollment, totp_secret);

    db_run(change->db, "UPDATE users SET totp_secret = $2 WHERE name = $1", db_text(user->name),
           db_bytes(sealed.data, sealed.len));
}

void user_save_password(struct change *change, const struct account *user, const char *password_hash,
                        struct span totp_secret)
{
    int64_t enrollment = new_enrollment(change);
    g_auto(blob_t) sealed = seal_secret(change, enrollment, totp_secret);

    change_touch(change, PART_ACCOUNTS);
    db_run(change->db,
           "UPDATE users SET enrollment = $2, password_hash = $3, totp_secret = $4, setup_hash = NULL, "
           "setup_ends = NULL WHERE name = $1",
           db_text(user->name), db_int(enrollment), db_text(password_hash),
           db_bytes(sealed.data, sealed.len));
}

void user_save_success(struct change *change, const struct account *user, int64_t totp_step)
{
    change_touch(change, PART_ACCOUNTS);
    db_run(
        change->db,
        "UPDATE users SET totp_step = $2, last_login = $3, failures = 0, locked_until = NULL WHERE name = $1",
        db_text(user->name), db_int(totp_step), db_time(change->now));
}

void user_save_failures(struct change *change, const char *name, unsigned failures, time_t locked_until)
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db, "UPDATE users SET failures = $2, locked_until = $3 WHERE name = $1", db_text(name),
           db_int(failures), db_time(locked_until));
}

void user_delete(struct change *change, const struct account *user)
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db, "DELETE FROM users WHERE name = $1", db_text(user->name));
}

void token_insert(struct change *change, const char *name, const char *role, const uint8_t hash[SHA256_BYTES])
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db, "INSERT INTO tokens (name, role, hash, created) VALUES ($1, $2, $3, $4)",
           db_text(name), db_text(role), db_bytes(hash, SHA256_BYTES), db_time(change->now));
}

void token_delete(struct change *change, const struct account *token)
{
    change_touch(change, PART_ACCOUNTS);
    db_run(change->db, "DELETE FROM tokens WHERE name = $1", db_text(token->name));
}
