#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/schema.h"
#include "twicctl/api.h"
#include "twicctl/backup/backup.h"
#include "twicctl/backup/contents.h"
#include "twicctl/backup/postgres.h"

#define MASTER_KEY_BYTES 32
#define KEY_FILE_MAX_BYTES (32 * KIB)
#define KEY_CHECK_LABEL "twicd key check"

/* pg_restore only turns the file into SQL. psql runs it, inside a transaction of ours. */
#define AS_SQL                                                                                               \
    "pg_restore", "--file=-", "--schema=public", "--no-owner", "--no-privileges", "--no-tablespaces"

struct restore {
    const char *path;
    int fd;
    struct postgres postgres;
    struct contents contents;
    char *list_file; /* holds contents.ours */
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

static bool damaged(const struct restore *restore, struct verdict *why)
{
    /* Any other failure has been explained. */
    return g_str_has_prefix(why->message, "pg_restore failed")
        && refuse(why, REASON_MALFORMED, "%s is cut short or damaged. %s", restore->path, why->message);
}

static bool check_whole(const struct restore *restore, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, NULL};

    progress("Checking %s...", restore->path);
    return postgres_run(&restore->postgres, reading(restore, argv, NO_FILE), why) || damaged(restore, why);
}

/* The list holds only numbers, and pg_restore may run as another account. */
static bool choose_contents(struct restore *restore, struct verdict *why)
{
    static const char *const argv[] = {"pg_restore", "--list", "--verbose", NULL};
    g_autofree char *listing = postgres_capture(&restore->postgres, reading(restore, argv, NO_FILE), why);

    if (listing == NULL)
        return false;
    restore->contents = contents_sort(listing);
    restore->list_file = g_strdup(P_tmpdir "/twicctl-restore-XXXXXX");
    int fd = g_mkstemp_full(restore->list_file, O_WRONLY | O_CLOEXEC, 0600);
    bool ok =
        (fd >= 0 && fchmod(fd, 0644) == 0 && file_write_all(fd, span_of_string(restore->contents.ours->str)))
        || refuse(why, REASON_UNAVAILABLE, "Cannot write %s: %s.", restore->list_file, g_strerror(errno));
    if (fd >= 0)
        close(fd);
    return ok;
}

/* The tables of a later version would be taken for someone else's, and left out. */
static bool check_version(const struct restore *restore, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, "--data-only", "--table=schema_migrations", NULL};
    g_autofree char *sql = postgres_capture(&restore->postgres, reading(restore, argv, NO_FILE), why);
    g_autofree char *next = g_strdup_printf("\n%d\t", schema_version() + 1);

    return sql != NULL
        && (strstr(sql, next) == NULL
            || refuse(why, REASON_MALFORMED, "A newer twicd made %s. Upgrade twicd first.", restore->path));
}

/* As COPY writes bytes where the server's bytea_output is "escape". */
static char *escaped_bytes(const char *hex)
{
    GString *text = g_string_new(NULL);

    for (; *hex != '\0'; hex += 2) {
        int byte = g_ascii_xdigit_value(hex[0]) * 16 + g_ascii_xdigit_value(hex[1]);

        if (byte == '\\')
            g_string_append(text, "\\\\\\\\");
        else if (g_ascii_isprint(byte))
            g_string_append_c(text, (char)byte);
        else
            g_string_append_printf(text, "\\\\%03o", (unsigned)byte);
    }
    return g_string_free(text, false);
}

/* Whether `rows` has the check of the version that is on this line of a key file. */
static bool has_check(const char *rows, const char *line)
{
    g_auto(blob_t) key = blob_new(MASTER_KEY_BYTES);

    if (line == NULL || !hex_decode(span_of_string(line), key.data, key.len))
        return false;
    g_autofree char *check =
        g_compute_hmac_for_string(G_CHECKSUM_SHA256, key.data, key.len, KEY_CHECK_LABEL, -1);
    g_autofree char *escaped = escaped_bytes(check);
    return strstr(rows, check) != NULL || strstr(rows, escaped) != NULL;
}

/* The last version in use, by the rows of master_keys. */
static unsigned version_in_use(const char *rows)
{
    g_autoptr(GRegex) in_use =
        g_regex_new("^([0-9]+)\t.*\tt\t[tf]$", G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    unsigned version = 1;

    for (g_regex_match(in_use, rows, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *number = g_match_info_fetch(match, 1);

        version = MAX(version, (unsigned)g_ascii_strtoull(number, NULL, 10));
    }
    return version;
}

static bool key_matches(const char *key_file, const char *rows, struct verdict *why)
{
    g_auto(blob_t) text = {0};
    unsigned needed = version_in_use(rows);
    char *rest;

    if (!file_read(key_file, KEY_FILE_MAX_BYTES, &text, why))
        return false;
    const char *line = strtok_r((char *)text.data, " \t\r\n", &rest);

    if (line == NULL || strlen(line) != 2 * (size_t)MASTER_KEY_BYTES)
        return refuse(why, REASON_MALFORMED, "%s does not hold a master key.", key_file);
    if (!has_check(rows, line))
        return refuse(
            why, REASON_WRONG_KEY,
            "%s is not the master key of the site in this backup. Put that site's key in its place.",
            key_file);
    for (unsigned version = 1; version < needed && line != NULL; version++)
        line = strtok_r(NULL, " \t\r\n", &rest);
    return has_check(rows, line)
        || refuse(why, REASON_WRONG_KEY,
                  "%s lacks version %u of the master key, which this backup needs. Use a later copy of it.",
                  key_file, needed);
}

/* `key_file` may be NULL. The daemon checks its key in any case, but only once the restore is done. */
static bool check_site(const struct restore *restore, const char *key_file, struct verdict *why)
{
    static const char *const argv[] = {AS_SQL, "--data-only", "--table=site", "--table=master_keys", NULL};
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
    g_autofree char *script = postgres_script(name);

    return file_write_all(pipe, span_of_string(script))
        || refuse(why, REASON_UNAVAILABLE, "psql stopped reading: %s.", g_strerror(errno));
}

/* The COMMIT is sent last, so psql rolls back if anything stops before it, twicctl included. */
static bool send_all(const struct restore *restore, int pipe, struct verdict *why)
{
    const char *const argv[] = {AS_SQL, "--use-list", restore->list_file, NULL};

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

static void restore_clear(struct restore *restore)
{
    postgres_clear(&restore->postgres);
    contents_clear(&restore->contents);
    if (restore->list_file != NULL)
        unlink(restore->list_file);
    g_free(restore->list_file);
    if (restore->fd >= 0)
        close(restore->fd);
}

typedef struct restore restore_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(restore_t, restore_clear)

static bool restore_onto(struct restore *restore, const struct call *call, const json_t *place,
                         struct verdict *why)
{
    if (json_is_false(json_object_get(place, "empty")))
        return refuse(
            why, REASON_MALFORMED,
            "This site already has cards, readers, trust or lists. Restore onto an empty database.");
    return open_backup(restore, why)
        && postgres_open(member_text(place, "conninfo"), json_string_value(json_object_get(place, "user")),
                         "restore_probe.sql", &restore->postgres, why)
        && check_whole(restore, why) && check_site(restore, key_file_for(call, place), why)
        && check_version(restore, why) && choose_contents(restore, why) && replace_all(restore, why);
}

static enum exit_code report(struct call *call, enum exit_code code, json_t *result,
                             const GPtrArray *left_out)
{
    if (left_out != NULL && left_out->len > 0) {
        g_autofree char *names = g_strjoinv(", ", (char **)left_out->pdata);
        g_autofree char *rest =
            g_strconcat(names, ". They are not twicd's, and pg_restore can take them from the file.", NULL);

        backup_warn(result, "Left out: ", rest);
    }
    return output_reply(call, code, result, output_message);
}

static enum exit_code reload(struct call *call, const GPtrArray *left_out)
{
    json_auto_t *reply = NULL;
    enum exit_code code = api_call(call, "POST", "/database/reload", NULL, &reply);
    const char *outcome = code == EXIT_YES
        ? "The backup is restored. "
        : "The backup is restored, but twicd has not loaded it and needs a restart. ";

    json_object_set_new(reply, "message", json_pack("s+", outcome, member_text(reply, "message")));
    return report(call, code, reply, left_out);
}

static enum exit_code run_restore(struct call *call)
{
    g_auto(restore_t) restore = {.path = call_argument(call, 0), .fd = NO_FILE};
    json_auto_t *place = NULL;
    struct verdict why;
    enum exit_code code = database_locate(call, &place);

    if (code != EXIT_YES)
        return output_reply(call, code, place, output_message);
    if (!restore_onto(&restore, call, place, &why)) {
        refuse(&why, why.reason, "Nothing was restored. %s", why.message);
        return output_refusal(call, &why);
    }
    if (!call_has(call, "database"))
        return reload(call, restore.contents.left_out);
    json_auto_t *result =
        json_pack("{ss}", "message", "The backup is restored. Start twicd with that site's master key.");
    return report(call, EXIT_YES, result, restore.contents.left_out);
}

const struct command restore_commands[] = {
    {"restore", "FILE", "put a backup into an empty database or a new site", run_restore,
     OPTIONS(DATABASE_OPTION, {"master-key", "FILE", "check first that this key is the backup's", 0})},
    {0},
};
