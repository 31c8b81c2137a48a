#include "twicgate/logbook.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/ssi.h"
#include "twicgate/link/calls.h"
#include "twicgate/lock.h"

#define NEWER "log.jsonl"
#define OLDER "log.1.jsonl"
#define SENT "log.sent" /* how many bytes of NEWER the daemon has */
#define TURN_OVER_AT (4 * MIB)
#define ENTRIES_IN_A_REPORT 200

G_DEFINE_AUTOPTR_CLEANUP_FUNC(FILE, fclose)

static bool cannot(const char *verb, const char *path, struct verdict *why)
{
    return refuse(why, REASON_UNAVAILABLE, "The reader cannot %s its log, %s: %s.", verb, path,
                  g_strerror(errno));
}

/* After a power cut or a full disk, the last line may lack its end. */
static bool end_torn_line(int file, off_t size)
{
    char last = '\n';

    return (size == 0 || pread(file, &last, 1, size - 1) == 1)
        && (last == '\n' || file_write_all(file, span_of_string("\n")));
}

bool logbook_append(const char *folder, const char *kind, const struct answer *answer, struct verdict *why)
{
    g_autofree char *path = g_build_filename(folder, NEWER, NULL);
    g_autofree char *id = g_uuid_string_random();
    json_auto_t *entry = answer_json(answer);
    g_auto(open_file) lock = lock_take(folder, "log", why);
    struct stat before;

    if (lock < 0)
        return false;
    json_object_set_new(entry, "kind", json_string(kind));
    json_object_set_new(entry, "entry", json_string(id));

    g_autofree char *line = json_line(entry);
    g_auto(open_file) file = open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0600);

    return (file >= 0 && fstat(file, &before) == 0 && end_torn_line(file, before.st_size)
            && file_write_all(file, span_of_string(line)) && fdatasync(file) == 0
            && (before.st_size > 0 || folder_sync(folder)))
        || cannot("write", path, why);
}

/* A walk over whole lines. `visit` gets NULL for a damaged one, and returns whether to go on. */
struct walk {
    bool (*visit)(json_t *entry, void *context);
    void *context;
    const char *containing; /* passes over other lines without parsing them; may be NULL */
    off_t offset;
};

static bool walk_file(const char *folder, const char *name, struct walk *walk, struct verdict *why)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autoptr(FILE) file = fopen(path, "re");
    g_autofree char *line = NULL;
    size_t room = 0;
    bool more = true;

    if (file == NULL || fseeko(file, walk->offset, SEEK_SET) != 0)
        return errno == ENOENT || cannot("read", path, why);
    for (ssize_t len; more && (len = getline(&line, &room, file)) > 0 && line[len - 1] == '\n';) {
        walk->offset += len;
        if (walk->containing == NULL || strstr(line, walk->containing) != NULL) {
            json_auto_t *entry = json_loadb(line, (size_t)len, 0, NULL);

            more = walk->visit(json_text(entry, "entry")[0] != '\0' ? entry : NULL, walk->context);
        }
    }
    return !ferror(file) || cannot("read", path, why);
}

static bool walk_all(const char *folder, struct walk walk, struct verdict *why)
{
    struct walk newer = walk;

    return walk_file(folder, OLDER, &walk, why) && walk_file(folder, NEWER, &newer, why);
}

static off_t size_of(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    struct stat status;

    return stat(path, &status) == 0 ? status.st_size : 0;
}

/* The mark names the file by its first entry, so that it never counts for another. In doubt it is 0. */
static bool take_first(json_t *entry, void *id)
{
    *(char **)id = entry != NULL ? g_strdup(json_text(entry, "entry")) : NULL;
    return entry == NULL;
}

static off_t read_mark(const char *path, const char *first)
{
    json_auto_t *mark = json_load_file(path, 0, NULL);

    return strcmp(json_text(mark, "first"), first) == 0 ? json_integer_value(json_object_get(mark, "bytes"))
                                                        : 0;
}

static bool write_mark(const char *path, const char *first, off_t offset, struct verdict *why)
{
    json_auto_t *mark = json_pack("{s:s, s:I}", "first", first, "bytes", (json_int_t)offset);

    return json_dump_file(mark, path, 0) == 0 || cannot("mark", path, why);
}

static bool turn_over(const char *folder, off_t sent, struct verdict *why)
{
    g_autofree char *newer = g_build_filename(folder, NEWER, NULL);
    g_autofree char *older = g_build_filename(folder, OLDER, NULL);
    g_auto(open_file) lock = lock_take(folder, "log", why);

    return lock >= 0
        && (size_of(folder, NEWER) != sent || rename(newer, older) == 0 || cannot("rename", newer, why));
}

static bool gather(json_t *entry, void *batch)
{
    if (entry != NULL && json_text(entry, "event")[0] == '\0')
        json_array_append(batch, entry);
    return json_array_size(batch) < ENTRIES_IN_A_REPORT;
}

bool logbook_send(const char *folder, struct client *client, struct verdict *why)
{
    g_auto(open_file) lock = lock_take(folder, "send", why);
    g_autofree char *mark = g_build_filename(folder, SENT, NULL);
    g_autofree char *first = NULL;
    json_auto_t *batch = json_array();

    if (lock < 0 || !walk_file(folder, NEWER, &(struct walk){take_first, .context = (void *)&first}, why))
        return false;
    if (first == NULL)
        return true;

    struct walk walk = {gather, batch, .offset = read_mark(mark, first)};

    if (walk.offset < 0 || walk.offset > size_of(folder, NEWER))
        walk.offset = 0;
    for (;;) {
        off_t sent = walk.offset;

        json_array_clear(batch);
        if (!walk_file(folder, NEWER, &walk, why))
            return false;
        if (walk.offset == sent)
            return sent < (off_t)TURN_OVER_AT || turn_over(folder, sent, why);
        if ((json_array_size(batch) > 0 && !call_report(client, batch, why))
            || !write_mark(mark, first, walk.offset, why))
            return false;
    }
}

static bool print_entry(json_t *entry, void *out)
{
    const json_t *mode = json_object_get(entry, "mode");
    const char *card = json_text(entry, "card");
    const char *result = strcmp(json_text(entry, "kind"), "access") != 0 ? "FAULT"
        : json_is_true(json_object_get(entry, "granted"))                ? "YES"
                                                                         : "NO";

    if (entry == NULL)
        fputs("(An entry was cut short here, by a power cut or a full disk.)\n", out);
    else
        fprintf(out, "%s  %-5s  mode %c  %-8s  %s  %s: %s  [" SSI_MARKING "]\n", json_text(entry, "time"),
                result, json_is_integer(mode) ? (char)('0' + json_integer_value(mode)) : '-',
                json_is_true(json_object_get(entry, "offline")) ? "off line" : "on line",
                card[0] != '\0' ? card : "(not read)", json_text(entry, "reason"),
                json_text(entry, "message"));
    return !ferror(out);
}

bool logbook_print(const char *folder, FILE *out, struct verdict *why)
{
    return walk_all(folder, (struct walk){print_entry, .context = out}, why);
}

struct count {
    const struct lockout_rule *rule;
    struct failed_matches *run;
    GTimeZone *utc;
};

static bool count_match(json_t *entry, void *pointer)
{
    const struct count *count = pointer;
    const char *match = json_text(entry, "match");
    struct verdict unread;
    time_t when;

    if (match[0] != '\0' && time_parse(json_text(entry, "time"), count->utc, &when, &unread))
        failed_matches_count(count->run, strcmp(match, "passed") == 0, when, count->rule);
    return true;
}

bool logbook_failed_matches(const char *folder, const char *id, const struct lockout_rule *rule,
                            struct failed_matches *out, struct verdict *why)
{
    g_autofree char *member = g_strdup_printf("\"id\":\"%s\"", id);
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();

    *out = (struct failed_matches){0};
    return walk_all(folder, (struct walk){count_match, &(struct count){rule, out, utc}, member, 0}, why);
}
