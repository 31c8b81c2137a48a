#include "store/db/db.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define STATEMENT_MAX_MS (10 * 60 * 1000)
#define STOPPING_SILENCE_MS 2000
#define POLL_MS 100
#define COPY_CHUNK_BYTES (64 * KIB)

struct db {
    char *conninfo;
    struct db_pulse *pulse;
    PGconn *connection;
    unsigned era, connection_count;
    int64_t patience_ms;
    bool failed, unreachable, turned_away;
    struct verdict failure;
    GString *copy;
    struct tape *tape;
    struct playback *playback;
};

struct db *db_new(const char *conninfo, struct db_pulse *pulse)
{
    struct db *db = g_new0(struct db, 1);

    db->conninfo = g_strdup(conninfo);
    db->pulse = pulse;
    db->copy = g_string_new(NULL);
    return db;
}

void db_disconnect(struct db *db)
{
    g_clear_pointer(&db->connection, PQfinish);
}

void db_free(struct db *db)
{
    db_disconnect(db);
    g_string_free(db->copy, TRUE);
    g_free(db->conninfo);
    g_free(db);
}

unsigned db_connection_count(const struct db *db)
{
    return db->connection_count;
}

void db_be_patient(struct db *db, int64_t milliseconds)
{
    db->patience_ms = milliseconds;
}

bool db_ok(const struct db *db, struct verdict *why)
{
    if (db->failed && why != NULL)
        *why = db->failure;
    return !db->failed;
}

bool db_fail(struct db *db, const char *format, ...)
{
    va_list arguments;

    if (db->failed)
        return false;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    db->failed = true;
    return refuse(&db->failure, REASON_UNAVAILABLE, "%s", message);
}

bool db_is_unreachable(const struct db *db)
{
    return db->failed && db->unreachable;
}

bool db_is_absent(const struct db *db)
{
    return db->failed && (db->unreachable || db->turned_away);
}

void db_record(struct db *db, struct tape *tape)
{
    db->tape = tape;
}

void db_record_value(struct db *db, const char *sql, struct span value)
{
    if (db->tape != NULL)
        tape_add_value(db->tape, sql, value);
}

void db_play(struct db *db, struct playback *playback)
{
    db->playback = playback;
}

bool db_is_playing(const struct db *db)
{
    return db->playback != NULL;
}

static bool lose_connection(struct db *db, const char *cause)
{
    db_fail(db, "The database cannot be reached: %.*s. Check that PostgreSQL is running.",
            (int)strcspn(cause, "\n"), cause);
    db->unreachable = true;
    db_disconnect(db);
    return false;
}

static bool is_hopeless(const struct db *db, int64_t since_ms)
{
    int64_t now = monotonic_ms(), silence = now - since_ms;

    if (db->pulse->stopping && silence > STOPPING_SILENCE_MS)
        return true;
    if (db->era != db->pulse->era && silence > DB_SILENCE_MS)
        return true;
    if (silence <= MAX(db->patience_ms, DB_SILENCE_MS))
        return false;
    return now - db->pulse->heard_ms > DB_SILENCE_MS || silence > STATEMENT_MAX_MS;
}

/* libpq's own blocking calls have no deadline for a server that keeps its sockets open and says nothing. */
static bool await_socket(struct db *db, short events)
{
    struct pollfd socket = {.fd = PQsocket(db->connection), .events = events};
    int64_t since_ms = monotonic_ms();

    while (poll(&socket, 1, POLL_MS) <= 0) {
        if (is_hopeless(db, since_ms))
            return lose_connection(db, "it does not answer");
    }
    return PQconsumeInput(db->connection) || lose_connection(db, PQerrorMessage(db->connection));
}

static bool send_all(struct db *db)
{
    int pending;

    while ((pending = PQflush(db->connection)) == 1) {
        if (!await_socket(db, POLLIN | POLLOUT))
            return false;
    }
    return pending == 0 || lose_connection(db, PQerrorMessage(db->connection));
}

/* Only the primary message is kept: the detail may quote a row. */
static void note_result(struct db *db, const PGresult *result)
{
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

    if (PQresultStatus(result) != PGRES_FATAL_ERROR)
        db->pulse->heard_ms = monotonic_ms();
    else if (message != NULL)
        db_fail(db, "The database refused: %s.", message);
    else
        lose_connection(db, PQresultErrorMessage(result));
}

/* The last result of what was just sent, or NULL on failure. */
static PGresult *finish(struct db *db, bool sent)
{
    PGresult *last = NULL, *next;
    bool open = sent ? send_all(db) : lose_connection(db, PQerrorMessage(db->connection));

    while (open) {
        if (PQisBusy(db->connection)) {
            open = await_socket(db, POLLIN);
        } else if ((next = PQgetResult(db->connection)) == NULL) {
            break;
        } else {
            PQclear(last);
            last = next;
            note_result(db, last);
            open = db->connection != NULL && PQresultStatus(last) != PGRES_COPY_IN;
        }
    }
    if (db->failed)
        g_clear_pointer(&last, PQclear);
    return last;
}

void db_script(struct db *db, const char *sql)
{
    if (!db->failed && db->playback == NULL)
        PQclear(finish(db, PQsendQuery(db->connection, sql)));
}

static struct span encode(const struct db_value *value, uint8_t number[8])
{
    put_number(number, value->width, (uint64_t)value->number);
    return value->width > 0 ? span_of(number, value->width) : value->bytes;
}

struct rows db_query_values(struct db *db, const char *sql, const struct db_value *values)
{
    Oid types[DB_MAX_VALUES];
    const char *data[DB_MAX_VALUES];
    int lengths[DB_MAX_VALUES], formats[DB_MAX_VALUES], count;
    uint8_t numbers[DB_MAX_VALUES][8];
    struct rows rows = {0};

    if (!db->failed && db->playback != NULL && !playback_result(db->playback, sql, &rows))
        db_fail(db, "It does not hold what this version of twicd reads.");
    if (db->failed || db->playback != NULL)
        return rows;
    for (count = 0; count < DB_MAX_VALUES && values[count].type != 0; count++) {
        struct span bytes = encode(&values[count], numbers[count]);

        types[count] = values[count].type;
        data[count] = values[count].null ? NULL : (const char *)bytes.data;
        lengths[count] = (int)bytes.len;
        formats[count] = 1;
    }
    rows.result = finish(db, PQsendQueryParams(db->connection, sql, count, types, data, lengths, formats, 1));
    if (db->tape != NULL && rows.result != NULL)
        tape_add_result(db->tape, sql, rows.result);
    return rows;
}

size_t db_run_values(struct db *db, const char *sql, const struct db_value *values)
{
    g_auto(rows_t) rows = db_query_values(db, sql, values);

    return rows.result != NULL ? g_ascii_strtoull(PQcmdTuples(rows.result), NULL, 10) : 0;
}

int64_t db_number_values(struct db *db, const char *sql, const struct db_value *values)
{
    g_auto(rows_t) rows = db_query_values(db, sql, values);

    return rows_next(&rows) ? row_int(&rows) : 0;
}

bool db_scan_next(struct db *db, struct rows *rows)
{
    if (rows_next(rows))
        return true;
    rows_free(rows);
    *rows = db_query(db, "FETCH 5000 FROM scan");
    if (rows_next(rows))
        return true;
    db_run(db, "CLOSE scan");
    return false;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

/* In another encoding, one name that it lacks would keep every later event out of the log. */
static bool check_encoding(struct db *db)
{
    const char *encoding = PQparameterStatus(db->connection, "server_encoding");

    if (encoding == NULL || strcmp(encoding, "UTF8") == 0 || strcmp(encoding, "SQL_ASCII") == 0)
        return true;
    return db_fail(
        db, "The database's encoding is %s, which cannot hold every name. Create it with ENCODING UTF8.",
        encoding);
}

static bool start_session(struct db *db)
{
    db->connection_count++;
    /* A database's own defaults are its DBA's choice for other work. PostgreSQL 14 and 17 each added a
     * timeout. */
    db_script(
        db,
        "SET statement_timeout = 0; SET lock_timeout = 0;"
        "SET default_transaction_isolation = 'read committed'; SET standard_conforming_strings = on;"
        "SET search_path = public; SET timezone = 'UTC'; SET datestyle = 'ISO, MDY'; SET bytea_output = hex;"
        "SET jit = off; SET cursor_tuple_fraction = 1;"
        "SELECT set_config(name, '0', false) FROM "
        "unnest('{idle_session_timeout,transaction_timeout}'::text[]) "
        "AS name WHERE current_setting(name, true) IS NOT NULL;"
        /* The journal is trimmed on the word of a commit. */
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = "
        "'off';"
        /* These keep a node that froze or lost power from holding the site's locks. */
        "SET idle_in_transaction_session_timeout = '60s'; SET tcp_keepalives_idle = 10;"
        "SET tcp_keepalives_interval = 5; SET tcp_user_timeout = 30000");
    return !db->failed;
}

static bool log_in(struct db *db)
{
    /* The connection string overrides what comes before it. */
    const char *const keys[] = {"connect_timeout",
                                "target_session_attrs",
                                "keepalives_idle",
                                "keepalives_interval",
                                "tcp_user_timeout",
                                "fallback_application_name",
                                "dbname",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"3", "read-write", "10", "5", "30000", "twicd", db->conninfo, "UTF8", NULL};
    PQconninfoOption *options = PQconninfoParse(db->conninfo, NULL);

    /* libpq's own complaint could quote a password. A bare name is no connection string, but is accepted. */
    if (options == NULL && strpbrk(db->conninfo, "=:") != NULL)
        return db_fail(db,
                       "The database setting is not a PostgreSQL connection string, such as dbname=twicd.");
    PQconninfoFree(options);

    db->era = db->pulse->era;
    db->connection = PQconnectdbParams(keys, values, 1);
    if (PQstatus(db->connection) != CONNECTION_OK) {
        g_autofree char *cause = g_strdup(PQerrorMessage(db->connection));
        db->turned_away = strstr(cause, "FATAL") != NULL && strstr(cause, "the database system is") == NULL;

        if (!db->turned_away)
            return lose_connection(db, cause);
        db_disconnect(db);
        return db_fail(db, "Cannot log in to the database: %.*s.", (int)strcspn(cause, "\n"), cause);
    }
    PQsetnonblocking(db->connection, 1);
    PQsetNoticeProcessor(db->connection, ignore_notice, NULL);
    return true;
}

static int64_t server_process(struct db *db)
{
    return db_number(db, "SELECT pg_backend_pid()");
}

/* A pooler gives its clients process ids of its own. If it also lends out a server process between
 * transactions, a second client is given ours, or we are given another. */
static bool check_pooler(struct db *db)
{
    if (db->pulse->pooler_checked)
        return true;
    int64_t ours = server_process(db);

    if (!db->failed && ours != PQbackendPID(db->connection)) {
        struct db *other = db_new(db->conninfo, db->pulse);

        if (log_in(other))
            db_script(other, "BEGIN");
        if (server_process(other) == ours || server_process(db) != ours)
            db_fail(
                db,
                "The database is behind a pooler in transaction mode, which drops the session's settings and "
                "LISTEN. Connect to PostgreSQL itself, or set PgBouncer's pool_mode to session.");
        if (other->failed && !db->failed) {
            db_fail(db, "%s", other->failure.message);
            db->unreachable = other->unreachable;
        }
        db_script(other, "ROLLBACK");
        db_free(other);
    }
    db->pulse->pooler_checked = !db->failed;
    return !db->failed;
}

static bool connect_anew(struct db *db)
{
    if (log_in(db) && check_encoding(db) && check_pooler(db) && start_session(db))
        return true;
    db_disconnect(db);
    return false;
}

static bool is_usable(struct db *db)
{
    struct pollfd socket = {.fd = PQsocket(db->connection), .events = POLLRDHUP};

    return PQstatus(db->connection) == CONNECTION_OK && db->era == db->pulse->era && poll(&socket, 1, 0) == 0
        && PQtransactionStatus(db->connection) != PQTRANS_ACTIVE;
}

void db_roll_back(struct db *db)
{
    db->failed = db->unreachable = db->turned_away = false;
    db->patience_ms = 0;
    if (db->connection != NULL && !is_usable(db))
        db_disconnect(db);
    if (db->connection != NULL && PQtransactionStatus(db->connection) != PQTRANS_IDLE)
        db_script(db, "ROLLBACK");
}

bool db_start(struct db *db)
{
    db_roll_back(db);
    return !db->failed && (db->connection != NULL || connect_anew(db));
}

static void copy_number(struct db *db, size_t width, int64_t number)
{
    uint8_t bytes[8];

    put_number(bytes, width, (uint64_t)number);
    g_string_append_len(db->copy, (const char *)bytes, (gssize)width);
}

static void copy_send(struct db *db)
{
    if (!db->failed && PQputCopyData(db->connection, db->copy->str, (int)db->copy->len) != 1)
        lose_connection(db, PQerrorMessage(db->connection));
    if (!db->failed)
        send_all(db);
    g_string_truncate(db->copy, 0);
}

void db_copy_begin(struct db *db, const char *sql)
{
    static const char header[] = "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0";

    db_script(db, sql);
    g_string_append_len(g_string_truncate(db->copy, 0), header, sizeof header - 1);
}

void db_copy_values(struct db *db, const struct db_value *values)
{
    size_t count = 0, size = 2;

    for (; values[count].type != 0; count++)
        size += 4 + (values[count].null ? 0 : values[count].width + values[count].bytes.len);
    g_string_set_size(db->copy, db->copy->len + size);

    uint8_t *out = put_number((uint8_t *)db->copy->str + db->copy->len - size, 2, count);
    for (const struct db_value *value = values; value->type != 0; value++) {
        out = put_number(out, 4, value->null ? UINT32_MAX : value->width + value->bytes.len);
        if (!value->null)
            out = value->width > 0 ? put_number(out, value->width, (uint64_t)value->number)
                                   : mempcpy(out, value->bytes.data, value->bytes.len);
    }
    if (db->copy->len >= COPY_CHUNK_BYTES)
        copy_send(db);
}

void db_copy_end(struct db *db)
{
    copy_number(db, 2, -1);
    copy_send(db);
    if (!db->failed)
        PQclear(finish(db, PQputCopyEnd(db->connection, NULL) == 1));
}

static bool take_notifications(struct db *db)
{
    bool any = false;

    for (PGnotify *notification; (notification = PQnotifies(db->connection)) != NULL; any = true)
        PQfreemem(notification);
    return any;
}

void db_wait(struct db *db, int wake_fd, int timeout_ms)
{
    bool listening = !db->failed && db->connection != NULL;
    struct pollfd fds[] = {{.fd = wake_fd, .events = POLLIN},
                           {.fd = listening ? PQsocket(db->connection) : -1, .events = POLLIN}};

    if (listening && take_notifications(db))
        return;
    if (poll(fds, G_N_ELEMENTS(fds), timeout_ms) > 0 && fds[1].revents != 0 && PQconsumeInput(db->connection))
        take_notifications(db);
}

char *db_quote_name(struct db *db, const char *name)
{
    char *quoted = db->failed ? NULL : PQescapeIdentifier(db->connection, name, strlen(name));
    char *copy = g_strdup(quoted != NULL ? quoted : "\"\"");

    PQfreemem(quoted);
    return copy;
}
