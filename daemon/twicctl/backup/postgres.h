/* Running PostgreSQL's own programs: as the right account, and with no password on a command line. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

struct postgres {
    char *conninfo; /* without the password */
    char *password; /* or NULL */
    char *account;  /* the system account to run as, or NULL for our own */
};

/* Finds a way into the database for which the query in sql/`probe` says "ok". It tries `conninfo` as
 * `account`, which may be NULL and counts only for root. Root then tries the account postgres. */
bool postgres_open(const char *conninfo, const char *account, const char *probe, struct postgres *out,
                   struct verdict *why);
void postgres_clear(struct postgres *postgres);

typedef struct postgres postgres_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(postgres_t, postgres_clear)

/* The text of a file in sql/, with {ours} standing for schema_names_pattern(). The caller frees it. */
char *postgres_script(const char *name);

struct postgres_tool {
    const char *name;
    GPid pid;
    int errors; /* its standard error, in memory */
};

#define POSTGRES_PSQL "psql", "--no-psqlrc", "--quiet", "--no-align", "--tuples-only", "--set=ON_ERROR_STOP=1"
#define NO_FILE (-1)

/* `argv` ends with NULL. With `connect`, the options that name the database are added to it. */
struct postgres_job {
    const char *const *argv;
    bool connect;
    int input, output; /* or NO_FILE */
};

bool postgres_start(const struct postgres *postgres, struct postgres_job job, struct postgres_tool *tool,
                    struct verdict *why);
/* False unless it succeeded. The error is the tool's own. */
bool postgres_wait(const struct postgres_tool *tool, struct verdict *why);
bool postgres_run(const struct postgres *postgres, struct postgres_job job, struct verdict *why);
/* Returns the job's output, or NULL. */
char *postgres_capture(const struct postgres *postgres, struct postgres_job job, struct verdict *why);
/* Likewise, the rows that a file in sql/ selects. */
char *postgres_query(const struct postgres *postgres, const char *script, struct verdict *why);
