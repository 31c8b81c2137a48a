/* What a roster's column can hold, and what its title says that it holds. */
#pragma once

#include <stdbool.h>

enum roster_field {
    ROSTER_FASCN,
    ROSTER_ID,
    ROSTER_AGENCY,
    ROSTER_SYSTEM,
    ROSTER_CREDENTIAL,
    ROSTER_EXPIRES,
    ROSTER_TPK,
    ROSTER_NAME,
    ROSTER_LAST_NAME,
    ROSTER_FIRST_NAME,
    ROSTER_EMPLOYER,
    ROSTER_CIN,
    ROSTER_BADGE,
    ROSTER_STATUS,
    ROSTER_ZONES,
    ROSTER_FROM,
    ROSTER_UNTIL,
    ROSTER_SCHEDULE,
    ROSTER_FIELDS,
    ROSTER_NO_FIELD = ROSTER_FIELDS,
};

const char *field_word(enum roster_field field);

enum likeness {
    UNLIKE,
    MISSPELLED,
    OTHER_SPELLING,
    DOCUMENTED,
    MAPPED, /* by the officer */
};

struct title_match {
    enum likeness likeness;
    enum roster_field field;
};

struct title_match title_match(const char *title);

/* What a title suggests, where it names no field. */
enum title_hint {
    HINT_NONE,
    HINT_START,  /* a first day: of work, or of access */
    HINT_END,    /* a last day, if its cells are dates */
    HINT_ACCESS, /* a status, an end date, an access level */
};

enum title_hint title_hint(const char *title);

/* In lower case, with nothing but its letters and digits. The caller frees it. */
char *title_letters(const char *title);
