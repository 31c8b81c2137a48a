/* One connection to PostgreSQL, for one thread at a time. Calls block, but never for ever.
 *
 * A failure sticks: later statements do nothing until db_start, so a run of them needs one check at its
 * end. */
#pragma once

#include <stdatomic.h>

#include "store/db/tape.h"

/* What a node's connections know together, which tells a slow statement from a server that hangs. */
struct db_pulse {
    _Atomic int64_t heard_ms; /* when any of them last got an answer */
    atomic_uint era;          /* goes up when the server was lost; connections from before are given up */
    atomic_bool stopping;
    atomic_bool pooler_checked;
};

#define DB_SILENCE_MS 5000

struct db;

struct db *db_new(const char *conninfo, struct db_pulse *pulse);
void db_free(struct db *db);

/* Forgets a failure, rolls back what is open and connects if need be. */
bool db_start(struct db *db);
/* Lets go of what a transaction holds. Call db_start before the next statement. */
void db_roll_back(struct db *db);
/* Goes up with each new connection, which may be to another server. */
unsigned db_connection_count(const struct db *db);
void db_disconnect(struct db *db);
/* Until the next db_start, waits this long for an answer even if the server is silent to all. */
void db_be_patient(struct db *db, int64_t milliseconds);

/* Copies the failure, if there was one, to `why`. */
bool db_ok(const struct db *db, struct verdict *why);
/* For stored data that makes no sense. Returns false. */
bool db_fail(struct db *db, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Whether the failure was that no server answered, which may pass by itself. */
bool db_is_unreachable(const struct db *db);
/* That, or that the server would not let it in. */
bool db_is_absent(const struct db *db);

/* Until it is called with NULL, the result of each query also goes to the tape. */
void db_record(struct db *db, struct tape *tape);
/* As if the query had given this one value. */
void db_record_value(struct db *db, const char *sql, struct span value);
/* For a `db` that is never started: its queries are answered by the playback. */
void db_play(struct db *db, struct playback *playback);
bool db_is_playing(const struct db *db);

#define DB_MAX_VALUES 24
#define DB_VALUES(...) ((const struct db_value[]){{0}, ##__VA_ARGS__, {0}} + 1)

struct rows db_query_values(struct db *db, const char *sql, const struct db_value *values);
#define db_query(db, sql, ...) db_query_values(db, sql, DB_VALUES(__VA_ARGS__))

/* Gives the number of rows affected, and 0 on failure. */
size_t db_run_values(struct db *db, const char *sql, const struct db_value *values);
#define db_run(db, sql, ...) db_run_values(db, sql, DB_VALUES(__VA_ARGS__))

/* The first column of the first row, and 0 if there is none. */
int64_t db_number_values(struct db *db, const char *sql, const struct db_value *values);
#define db_number(db, sql, ...) db_number_values(db, sql, DB_VALUES(__VA_ARGS__))

/* Several statements with no values. */
void db_script(struct db *db, const char *sql);

/* For results too large to hold: inside a transaction, DECLARE scan CURSOR FOR ..., then call this with
 * zeroed rows in place of rows_next. It closes the cursor at the end. */
bool db_scan_next(struct db *db, struct rows *rows);

/* `sql` is COPY ... FROM STDIN (FORMAT binary). */
void db_copy_begin(struct db *db, const char *sql);
void db_copy_values(struct db *db, const struct db_value *values);
#define db_copy_row(db, ...) db_copy_values(db, DB_VALUES(__VA_ARGS__))
void db_copy_end(struct db *db);

/* After LISTEN: sleeps until a notification, input on `wake_fd`, or the timeout. */
void db_wait(struct db *db, int wake_fd, int timeout_ms);

/* A name quoted for SQL. The caller frees it. */
char *db_quote_name(struct db *db, const char *name);
