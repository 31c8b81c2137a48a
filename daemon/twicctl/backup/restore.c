#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "twicctl/api.h"
#include "twicctl/backup/backup.h"
#include "twicctl/backup/postgres.h"

#define MASTER_KEY_BYTES 32
#define KEY_FILE_MAX_BYTES KIB
#define KEY_CHECK_LABEL "twicd key check"

/* pg_restore only turns the file into SQL. psql runs it, inside a transaction of ours. */
#define AS_SQL                                                                                               \
    "pg_restore", "--file=-", "--schema=public", "--no-owner", "--no-privileges", "--no-tablespaces"

struct restore {
    const char *path;
    int fd;
    struct postgres postgres;
};

static struct postgres_job reading(const struct restore *restore, const char *const *argv, int output)
{
    lseek(restore->fd, 0, SEEK_SET);
    return (struct postgres_job){argv, false, restore->fd, output};
}

static bool open_backup(struct restore *restore, struct verdict *why)
{
    restore->fd = open(restore->path, O_RDONLY | O_CLOEXEC);
    if (restore->fd < 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot read %s: %s.", restore->path, g_strerror(errno));
    return backup_has_magic(restore->fd)
        || refuse(why, REASON_MALFORMED, "%s is not a file that twicctl backup wrote.", restore->path);
}

static bool check_whole(const struct restore *restore, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, NULL};

    progress("Checking %s...", restore->path);
    return postgres_run(&restore->postgres, reading(restore, argv, NO_FILE), why)
        || refuse(why, REASON_MALFORMED, "%s is cut short or damaged. %s", restore->path, why->message);
}

static bool key_matches(const char *key_file, const char *site_row, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    g_auto(blob_t) key = blob_new(MASTER_KEY_BYTES);

    if (!file_read(key_file, KEY_FILE_MAX_BYTES, &text, why))
        return false;
    if (!hex_decode(span_of_string(g_strstrip((char *)text.data)), key.data, key.len))
        return refuse(why, REASON_MALFORMED, "%s does not hold a master key.", key_file);
    g_autofree char *check =
        g_compute_hmac_for_string(G_CHECKSUM_SHA256, key.data, key.len, KEY_CHECK_LABEL, -1);
    return strstr(site_row, check) != NULL
        || refuse(why, REASON_WRONG_KEY,
                  "%s is not the master key of the site in this backup. Put that site's key in its place.",
                  key_file);
}

/* `key_file` may be NULL. The daemon checks its key in any case, but only once the restore is done. */
static bool check_site(const struct restore *restore, const char *key_file, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, "--data-only", "--table=site", NULL};
    g_autofree char *sql = postgres_capture(&restore->postgres, reading(restore, argv, NO_FILE), why);

    if (sql == NULL)
        return false;
    if (strstr(sql, "key_check") == NULL)
        return refuse(why, REASON_MALFORMED, "%s is a backup of something other than a twicd site.",
                      restore->path);
    return key_file == NULL || key_matches(key_file, sql, why);
}

static bool send_script(int pipe, const char *name, struct verdict *why)
{
    return file_write_all(pipe, span_of_string(postgres_script(name)))
        || refuse(why, REASON_UNAVAILABLE, "psql stopped reading: %s.", g_strerror(errno));
}

/* The COMMIT is sent last, so psql rolls back if anything stops before it, twicctl included. */
static bool send_all(const struct restore *restore, int pipe, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, NULL};

    return send_script(pipe, "restore_begin.sql", why)
        && postgres_run(&restore->postgres, reading(restore, argv, pipe), why)
        && send_script(pipe, "restore_end.sql", why);
}

static bool replace_all(const struct restore *restore, struct verdict *why)
{
    static const char *const argv[] = {POSTGRES_PSQL, NULL};
    struct postgres_tool psql;
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot start psql: %s.", g_strerror(errno));
    signal(SIGPIPE, SIG_IGN);
    progress("Restoring %s...", restore->path);
    bool started =
        postgres_start(&restore->postgres, (struct postgres_job){argv, true, ends[0], NO_FILE}, &psql, why);
    close(ends[0]);
    bool sent = started && send_all(restore, ends[1], why);
    close(ends[1]);
    return started && postgres_wait(&psql, why) && sent;
}

static const char *key_file_for(const struct call *call, const json_t *place)
{
    const char *of_daemon = member_text(place, "master_key_file");

    if (call_has(call, "master-key"))
        return call_option(call, "master-key");
    return access(of_daemon, R_OK) == 0 ? of_daemon : NULL;
}

static bool restore_onto(const struct call *call, const json_t *place, struct verdict *why)
{
    struct restore restore = {.path = call_argument(call, 0), .fd = NO_FILE};

    if (json_is_false(json_object_get(place, "empty")))
        return refuse(
            why, REASON_MALFORMED,
            "This site already has cards, readers, trust or lists. Restore onto an empty database.");
    bool ok = open_backup(&restore, why)
        && postgres_open(member_text(place, "conninfo"), json_string_value(json_object_get(place, "user")),
                         "restore_probe.sql", &restore.postgres, why)
        && check_whole(&restore, why) && check_site(&restore, key_file_for(call, place), why)
        && replace_all(&restore, why);
    postgres_clear(&restore.postgres);
    if (restore.fd >= 0)
        close(restore.fd);
    return ok;
}

static enum exit_code reload(struct call *call)
{
    json_auto_t *reply = NULL;
    enum exit_code code = api_call(call, "POST", "/database/reload", NULL, &reply);
    const char *outcome = code == EXIT_YES
        ? "The backup is restored. "
        : "The backup is restored, but twicd has not loaded it and needs a restart. ";

    json_object_set_new(reply, "message", json_pack("s+", outcome, member_text(reply, "message")));
    return output_reply(call, code, reply, output_message);
}

static enum exit_code run_restore(struct call *call)
{
    json_auto_t *place = NULL;
    struct verdict why;
    enum exit_code code = database_locate(call, &place);

    if (code != EXIT_YES)
        return output_reply(call, code, place, output_message);
    if (!restore_onto(call, place, &why)) {
        refuse(&why, why.reason, "Nothing was restored. %s", why.message);
        return output_refusal(call, &why);
    }
    if (!call_has(call, "database"))
        return reload(call);
    json_auto_t *result =
        json_pack("{ss}", "message", "The backup is restored. Start twicd with that site's master key.");
    return output_reply(call, EXIT_YES, result, output_message);
}

const struct command restore_commands[] = {
    {"restore", "FILE", "put a backup into an empty database or a new site", run_restore,
     OPTIONS(DATABASE_OPTION, {"master-key", "FILE", "check first that this key is the backup's", 0})},
    {0},
};
