/* Alerts about something that happened. They stand until someone clears them. */
#pragma once

#include "rules/suspicion.h"
#include "store/change.h"

struct occurrence {
    const char *kind;
    const char *reader;  /* or NULL */
    const char *cause;   /* tells it from others of that kind and reader; not empty */
    const char *message; /* the first one stays */
    int64_t count;
};

/* Raises an alert, or adds to the count of the one that stands for that cause. A reader cannot fill the list:
 * past a limit, its new causes are counted together. */
void alert_count(struct change *change, const struct occurrence *what);
/* Where the message is the cause. */
void alert_raise(struct change *change, const char *kind, const char *message);

/* A suspect card at a reader. */
struct sighting {
    struct suspicion suspicion;
    const char *reader;
    const char *id; /* or NULL */
    time_t time;
};

void alert_raise_sighting(struct change *change, const struct sighting *seen, int64_t count);

/* An id of 0 clears them all. Gives how many there were. */
size_t alert_clear(struct change *change, int64_t id);
