/* Who may call what, and where it runs. A file of handlers exports its routes as an array that ends with {0};
 * route.c lists those arrays. */
#pragma once

#include "base/span.h"

/* A route names one role, and is open to each that includes it. */
enum role {
    ROLE_NONE,
    ROLE_PERSON, /* no account has it: what a guard and a viewer have in common */
    /* For the helper services alone. */
    ROLE_UPDATER,
    ROLE_NOTIFIER,
    ROLE_DESK,

    ROLE_GUARD,
    ROLE_VIEWER,
    ROLE_REGISTRAR,
    ROLE_ADMIN,
    ROLE_LOCAL, /* whoever else can open the Unix socket */
};

/* Each lane has its own threads, so that nothing quick waits behind something slow. */
enum lane {
    LANE_MEMORY,   /* needs no database, and so works without one */
    LANE_DATABASE, /* short statements */
    LANE_IMPORT,   /* large bodies */
    LANE_ARCHIVE,  /* long reads of the log */
    LANE_DELIVERY, /* the notifier's, to which a wait looks like a silent daemon */
    LANE_FEED,     /* waits for changes */
    LANE_LOGIN,    /* hashes passwords, and is throttled by address */
    LANE_PUBLIC,   /* what else needs no login, so that strangers hold no place in another lane */
    LANE_COUNT,
};

struct call;

struct route {
    const char *method, *path; /* {name} stands for one part of the path */
    enum role role;
    enum lane lane;
    bool (*handle)(struct call *call); /* false with call->why set, or true with its reply */
    /* The members that a JSON body may have, or else the query's parameters, with spaces between. */
    const char *members;
    size_t raw_limit; /* set where the body is a file, not JSON */
};

#define ROUTE_MAX_ARGUMENTS 2

/* NULL if there is none. Then `path_exists` tells a wrong method from a wrong path. The caller frees
 * `arguments`. */
const struct route *route_find(const char *method, const char *path, char *arguments[ROUTE_MAX_ARGUMENTS],
                               bool *path_exists);

bool role_includes(enum role held, enum role needed);
const char *role_word(enum role role);
/* ROLE_NONE unless it is a role that an account can have. */
enum role role_of_word(const char *word);
