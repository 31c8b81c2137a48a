#include "twicctl/backup/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "twicctl/api.h"
#include "twicctl/backup/postgres.h"

#define DUMP_MAGIC "PGDMP"

static char draft[PATH_MAX]; /* static, for the signal handler */

enum exit_code database_locate(struct call *call, json_t **place)
{
    if (!call_has(call, "database"))
        return api_call(call, "GET", "/database", NULL, place);
    *place = json_pack("{ss}", "conninfo", call_option(call, "database"));
    return EXIT_YES;
}

bool backup_has_magic(int fd)
{
    char start[sizeof DUMP_MAGIC] = "";

    return pread(fd, start, strlen(DUMP_MAGIC), 0) > 0 && strcmp(start, DUMP_MAGIC) == 0;
}

void backup_warn(json_t *result, const char *start, const char *rest)
{
    g_autofree char *valid = g_utf8_make_valid(rest, -1);

    if (json_object_get(result, "warnings") == NULL)
        json_object_set_new(result, "warnings", json_array());
    json_array_append_new(json_object_get(result, "warnings"), json_pack("s+", start, valid));
}

static bool may_replace(const char *path, struct verdict *why)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return true;
    int fd = S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    bool ok = fd >= 0 && (status.st_size == 0 || backup_has_magic(fd));
    if (fd >= 0)
        close(fd);
    return ok
        || refuse(why, REASON_MALFORMED, "%s exists and is not an earlier backup. Name another file.", path);
}

static void abandon_draft(int number)
{
    unlink(draft);
    signal(number, SIG_DFL);
    raise(number);
}

static bool cannot_write(const char *path, struct verdict *why)
{
    return refuse(why, REASON_UNAVAILABLE, "Cannot write %s: %s.", path, g_strerror(errno));
}

/* `unreadable` has a table's name on each line. */
static GStrv dump_arguments(const char *unreadable)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    g_auto(GStrv) tables = g_strsplit(unreadable, "\n", -1);

    g_strv_builder_add_many(arguments, "pg_dump", "--format=custom", NULL);
    for (char **table = tables; *table != NULL; table++)
        g_strv_builder_add_many(arguments, "--exclude-table", *table, "--exclude-table-data", *table, NULL);
    return g_strv_builder_end(arguments);
}

static bool dump(const struct postgres *postgres, const char *unreadable, const char *path,
                 struct verdict *why)
{
    g_auto(GStrv) argv = dump_arguments(unreadable);
    g_autofree char *folder = g_path_get_dirname(path);

    g_snprintf(draft, sizeof draft, "%s.partial-XXXXXX", path);
    int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0600);
    if (fd < 0)
        return cannot_write(path, why);
    signal(SIGINT, abandon_draft);
    signal(SIGTERM, abandon_draft);
    progress("Writing %s...", path);
    bool ok = postgres_run(postgres, (struct postgres_job){(const char *const *)argv, true, NO_FILE, fd}, why)
        && ((fsync(fd) == 0 && rename(draft, path) == 0 && folder_sync(folder)) || cannot_write(path, why));
    close(fd);
    if (!ok)
        unlink(draft);
    return ok;
}

/* Reading the log makes the daemon store what is still only in its journal. */
static void flush_journal(struct call *call)
{
    json_auto_t *ignored = NULL;

    api_call(call, "GET", "/log?order=desc&limit=1", NULL, &ignored);
}

static void tell_daemon(struct call *call, const char *file, json_t *result)
{
    json_auto_t *reply = NULL;

    if (api_call(call, "POST", "/database/backed-up", json_pack("{ss}", "file", file), &reply) != EXIT_YES)
        backup_warn(result, "The backup is not in the log. ", member_text(reply, "message"));
}

static enum exit_code report(struct call *call, const char *path, const json_t *place, const char *unreadable)
{
    g_autofree char *whole_path = g_canonicalize_filename(path, NULL);
    g_autofree char *file = g_filename_display_name(whole_path);
    const char *key = member_text(place, "master_key_file");
    g_autofree char *message = g_strdup_printf(
        "Wrote %s. It does not hold the master key, and cannot be used without it: save %s apart from it.",
        file, key[0] != '\0' ? key : "the master key file");
    json_auto_t *result = json_pack("{ss ss}", "file", file, "message", message);

    if (unreadable[0] != '\0') {
        g_autoptr(GString) names = g_string_new(unreadable);

        g_string_replace(names, "\n", ", ", 0);
        backup_warn(result, "Left out, as they are not twicd's and this role may not read them: ",
                    g_string_append_c(names, '.')->str);
    }
    if (!call_has(call, "database"))
        tell_daemon(call, file, result);
    return output_reply(call, EXIT_YES, result, output_message);
}

static enum exit_code backup(struct call *call)
{
    const char *path = call_argument(call, 0);
    json_auto_t *place = NULL;
    g_auto(postgres_t) postgres = {0};
    struct verdict why;

    if (strcmp(path, "-") == 0)
        return output_usage(call, "A backup goes to a file, so that it can appear only when whole.");
    enum exit_code code = database_locate(call, &place);
    if (code != EXIT_YES)
        return output_reply(call, code, place, output_message);
    if (!call_has(call, "database"))
        flush_journal(call);
    bool ok = may_replace(path, &why)
        && postgres_open(member_text(place, "conninfo"), json_string_value(json_object_get(place, "user")),
                         "backup_probe.sql", &postgres, &why);
    g_autofree char *unreadable = ok ? postgres_query(&postgres, "backup_unreadable.sql", &why) : NULL;

    if (unreadable == NULL || !dump(&postgres, g_strchomp(unreadable), path, &why))
        return output_refusal(call, &why);
    return report(call, path, place, unreadable);
}

const struct command backup_commands[] = {
    {"backup", "FILE", "save the whole database; the master key must be saved apart", backup,
     OPTIONS(DATABASE_OPTION)},
    {0},
};
