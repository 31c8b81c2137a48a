/* A roster's rows into the database, in bulk. */
#pragma once

#include "lists/roster.h"
#include "store/change.h"

/* One card as it will be stored. */
struct roster_entry {
    const struct roster_row *row;
    const struct card *card; /* NULL if it is new */
    const char *name, *employer;
    civil_date expires;
    card_cin cin;
    bool new_tpk;
    const char *new_zones; /* the zones to grant, by their stored names, joined by commas; or NULL */
};

/* `entries` holds struct roster_entry. */
void roster_save(struct change *change, const GArray *entries);
