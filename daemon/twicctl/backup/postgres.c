#include "twicctl/backup/postgres.h"

#include <errno.h>
#include <grp.h>
#include <libpq-fe.h>
#include <pwd.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/schema.h"
#include "base/text.h"

#define SUPERUSER "postgres"
#define CAPTURE_MAX_BYTES (16 * MIB)
#define TOOL_ERROR_MAX_BYTES 300
#define CANNOT_BECOME_ACCOUNT 126

extern const struct embedded_file postgres_scripts[];

char *postgres_script(const char *name)
{
    const struct embedded_file *file = postgres_scripts;

    while (file->name != NULL && strcmp(file->name, name) != 0)
        file++;
    g_autofree char *ours = schema_names_pattern();
    GString *script = g_string_new(file->data);
    g_string_replace(script, "{ours}", ours, 0);
    return g_string_free(script, false);
}

void postgres_clear(struct postgres *postgres)
{
    if (postgres->password != NULL)
        explicit_bzero(postgres->password, strlen(postgres->password));
    g_free(postgres->password);
    g_free(postgres->conninfo);
    g_free(postgres->account);
    *postgres = (struct postgres){0};
}

/* In the child. twicctl has one thread, so the C library is safe to use there. */
static void become(void *account)
{
    const struct passwd *user = account;

    if (initgroups(user->pw_name, user->pw_gid) != 0 || setgid(user->pw_gid) != 0 || setuid(user->pw_uid) != 0
        || chdir("/") != 0)
        _exit(CANNOT_BECOME_ACCOUNT);
}

static GStrv tool_environment(const struct postgres *postgres, const struct passwd *user)
{
    GStrv environment = g_environ_setenv(g_get_environ(), "PGCONNECT_TIMEOUT", "10", false);

    environment = g_environ_setenv(environment, "LC_ALL", "C", true); /* their errors are read here */
    if (postgres->password != NULL)
        environment = g_environ_setenv(environment, "PGPASSWORD", postgres->password, true);
    if (user != NULL)
        environment = g_environ_setenv(environment, "HOME", user->pw_dir, true);
    return environment;
}

static GStrv tool_arguments(const struct postgres *postgres, struct postgres_job job)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();

    g_strv_builder_addv(arguments, (const char **)job.argv);
    if (job.connect)
        g_strv_builder_add_many(arguments, "--no-password", "--dbname", postgres->conninfo, NULL);
    return g_strv_builder_end(arguments);
}

bool postgres_start(const struct postgres *postgres, struct postgres_job job, struct postgres_tool *tool,
                    struct verdict *why)
{
    struct passwd *user = postgres->account != NULL ? getpwnam(postgres->account) : NULL;
    GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD;
    g_autoptr(GError) error = NULL;

    if (postgres->account != NULL && user == NULL)
        return refuse(why, REASON_UNAVAILABLE, "This machine has no account %s.", postgres->account);
    *tool = (struct postgres_tool){job.argv[0], .errors = memfd_create("errors", MFD_CLOEXEC)};
    if (tool->errors < 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot start %s: %s.", tool->name, g_strerror(errno));

    g_auto(GStrv) arguments = tool_arguments(postgres, job);
    g_auto(GStrv) environment = tool_environment(postgres, user);
    if (job.output == NO_FILE)
        flags |= G_SPAWN_STDOUT_TO_DEV_NULL;
    if (g_spawn_async_with_fds(NULL, arguments, environment, flags, user != NULL ? become : NULL, user,
                               &tool->pid, job.input, job.output, tool->errors, &error))
        return true;
    close(tool->errors);
    return refuse(why, REASON_UNAVAILABLE, "%s. Install postgresql-client.", error->message);
}

/* Closes `fd`. */
static char *take_text(int fd)
{
    size_t len = (size_t)CLAMP(lseek(fd, 0, SEEK_END), 0, (off_t)CAPTURE_MAX_BYTES);
    char *text = g_malloc0(len + 1);

    if (pread(fd, text, len, 0) < 0)
        text[0] = '\0';
    close(fd);
    return text;
}

/* The line that says what went wrong. Those after it may quote rows. */
static char *error_line(const char *errors)
{
    g_autoptr(GRegex) pattern = g_regex_new(".*(?:error|ERROR|FATAL): +(.*[^.\n])", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *line = g_regex_match(pattern, errors, 0, &match)
        ? g_match_info_fetch(match, 1)
        : g_strndup(errors, strcspn(errors, "\n"));

    return text_clean(span_of_string(line[0] != '\0' ? line : "it gave no reason"), TOOL_ERROR_MAX_BYTES);
}

/* What to say where the tools, the server and a backup are of versions that do not go together. */
static char *version_trouble(const char *errors)
{
    static const struct {
        const char *symptom, *cause;
    } troubles[] = {
        {"server version: (\\d+)[^;]*; pg_dump version: (\\d+)",
         "The server is PostgreSQL \\1, which this machine's pg_dump \\2 is too old for. Install "
         "postgresql-client-\\1."},
        {"unsupported version \\(.*\\) in file header",
         "A newer pg_dump made this backup, and this machine's pg_restore is too old to read it. Install the "
         "postgresql-client of the machine that made it."},
        {"unrecognized configuration parameter (\"\\w+\")",
         "This machine's pg_restore is newer than the server, which does not know the setting \\1. Upgrade "
         "the "
         "server, or put the pg_restore of its version first in PATH."},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(troubles); i++) {
        g_autoptr(GRegex) symptom = g_regex_new(troubles[i].symptom, G_REGEX_RAW, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(symptom, errors, 0, &match))
            return g_match_info_expand_references(match, troubles[i].cause, NULL);
    }
    return NULL;
}

bool postgres_wait(const struct postgres_tool *tool, struct verdict *why)
{
    int status = 0;
    bool ok = waitpid(tool->pid, &status, 0) == tool->pid && WIFEXITED(status) && WEXITSTATUS(status) == 0;
    g_autofree char *errors = take_text(tool->errors);
    g_autofree char *line = error_line(errors);
    g_autofree char *trouble = version_trouble(errors);

    if (!ok && trouble != NULL)
        return refuse(why, REASON_UNAVAILABLE, "%s", trouble);
    return ok || refuse(why, REASON_UNAVAILABLE, "%s failed: %s.", tool->name, line);
}

bool postgres_run(const struct postgres *postgres, struct postgres_job job, struct verdict *why)
{
    struct postgres_tool tool;

    return postgres_start(postgres, job, &tool, why) && postgres_wait(&tool, why);
}

char *postgres_capture(const struct postgres *postgres, struct postgres_job job, struct verdict *why)
{
    job.output = memfd_create("output", MFD_CLOEXEC);
    if (job.output < 0) {
        refuse(why, REASON_UNAVAILABLE, "Cannot start %s: %s.", job.argv[0], g_strerror(errno));
        return NULL;
    }
    bool ok = postgres_run(postgres, job, why);
    g_autofree char *text = take_text(job.output);
    return ok ? g_steal_pointer(&text) : NULL;
}

char *postgres_query(const struct postgres *postgres, const char *script, struct verdict *why)
{
    g_autofree char *sql = postgres_script(script);
    const char *const argv[] = {POSTGRES_PSQL, "--command", "SET statement_timeout = 0",
                                "--command",   sql,         NULL};

    return postgres_capture(postgres, (struct postgres_job){argv, true, NO_FILE, NO_FILE}, why);
}

static void append_setting(GString *conninfo, const char *keyword, const char *value)
{
    g_string_append_printf(conninfo, "%s='", keyword);
    for (; *value != '\0'; value++) {
        if (*value == '\'' || *value == '\\')
            g_string_append_c(conninfo, '\\');
        g_string_append_c(conninfo, *value);
    }
    g_string_append(conninfo, "' ");
}

/* With a `role`, that one takes the place of the settings' own login. */
static void use_settings(const PQconninfoOption *setting, const char *role, struct postgres *out)
{
    GString *conninfo = g_string_new(NULL);

    for (; setting->keyword != NULL; setting++) {
        if (setting->val == NULL || strcmp(setting->keyword, "client_encoding") == 0
            || (role != NULL && strcmp(setting->keyword, "user") == 0))
            continue;
        if (strcmp(setting->keyword, "password") != 0)
            append_setting(conninfo, setting->keyword, setting->val);
        else if (role == NULL)
            out->password = g_strdup(setting->val);
    }
    if (role != NULL)
        append_setting(conninfo, "user", role);
    append_setting(conninfo, "client_encoding", "UTF8"); /* outranks every default, which may lack letters */
    out->conninfo = g_string_free(conninfo, false);
}

static const char *setting_value(const PQconninfoOption *setting, const char *keyword)
{
    while (setting->keyword != NULL && strcmp(setting->keyword, keyword) != 0)
        setting++;
    return setting->val;
}

static bool passes_probe(const struct postgres *postgres, const char *probe, struct verdict *why)
{
    g_autofree char *word = postgres_query(postgres, probe, why);

    if (word == NULL)
        return false;
    if (strcmp(g_strchomp(word), "foreign") == 0)
        return refuse(why, REASON_MALFORMED, "That database is not a twicd site's. Check its name.");
    return strcmp(word, "ok") == 0
        || refuse(
               why, REASON_UNAVAILABLE,
               "This database role lacks the rights. Use sudo on the database's machine, or give --database "
               "with the role that owns the tables.");
}

/* Peer authentication works only on this machine's sockets, and a database named after its user would
 * be another one for postgres. */
static bool superuser_applies(const PQconninfoOption *settings)
{
    const char *host = setting_value(settings, "host");

    return geteuid() == 0 && (host == NULL || host[0] == '/') && setting_value(settings, "dbname") != NULL;
}

static bool find_way(const PQconninfoOption *settings, const char *account, const char *probe,
                     struct postgres *out, struct verdict *why)
{
    struct verdict second;

    if (setting_value(settings, "sslpassword") != NULL)
        return refuse(why, REASON_MALFORMED,
                      "sslpassword would show on a command line. Put it in a service file.");
    use_settings(settings, NULL, out);
    out->account = geteuid() == 0 ? g_strdup(account) : NULL;
    if (passes_probe(out, probe, why))
        return true;
    if (why->reason == REASON_MALFORMED || !superuser_applies(settings))
        return false;
    postgres_clear(out);
    use_settings(settings, SUPERUSER, out);
    out->account = g_strdup(SUPERUSER);
    if (passes_probe(out, probe, &second))
        return true;
    if (second.reason == REASON_MALFORMED)
        return refuse(why, second.reason, "%s", second.message);
    return refuse(why, why->reason, "%s Then, as " SUPERUSER ", %s", why->message, second.message);
}

bool postgres_open(const char *conninfo, const char *account, const char *probe, struct postgres *out,
                   struct verdict *why)
{
    g_autoptr(GString) named = g_string_new(NULL);

    *out = (struct postgres){0};
    /* As with psql, a bare word is the database's name. */
    append_setting(named, "dbname", conninfo);
    PQconninfoOption *settings =
        PQconninfoParse(strpbrk(conninfo, "=:") != NULL ? conninfo : named->str, NULL);
    if (settings == NULL) /* libpq's message could quote the password */
        return refuse(why, REASON_MALFORMED, "That is not a connection string, such as \"dbname=twicd\".");
    bool ok = find_way(settings, account, probe, out, why);
    PQconninfoFree(settings);
    return ok;
}
