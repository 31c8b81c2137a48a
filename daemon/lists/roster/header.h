/* Which column of a roster holds what. Where that is in doubt, the import stops and asks. */
#pragma once

#include "base/table.h"
#include "lists/roster.h"

#define COLUMN_NONE SIZE_MAX

/* A column that is left out for as long as its cells give no cause to ask. */
struct watch {
    size_t column;
    enum roster_field twin_of; /* its title is a lesser name of this field, or ROSTER_NO_FIELD */
    enum title_hint hint;
    enum status_question question;
};

struct roster_header {
    size_t line; /* 0 until it is read */
    size_t count, width;
    size_t column[ROSTER_FIELDS];
    bool mapped[ROSTER_FIELDS];
    enum status_question status_question;
    bool from_may_be_place; /* it is titled From and no more */
    bool has_rival_badges;  /* so none is read */
    GArray *watches;        /* struct watch */
};

/* Fills in the layout's columns, also where it refuses. */
bool roster_header_read(const struct table_row *row, const struct roster_options *options,
                        struct roster_header *out, struct roster_layout *layout, struct verdict *why);
/* Leaves out a column that its cells have shown to be about something else. */
void roster_header_drop(struct roster_header *header, enum roster_field field, struct roster_layout *layout);
/* Refuses the whole file if a column that was left out shows in this row that it may matter. */
bool roster_header_watch(const struct roster_header *header, const struct table_row *row, civil_date today,
                         struct roster_layout *layout, struct verdict *why);
void roster_header_clear(struct roster_header *header);
