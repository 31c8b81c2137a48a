/* What came of one presentation. */
#pragma once

#include <jansson.h>

#include "rules/access.h"

#define FRAME_SIZE (8 * FASCN_BYTES + 1)
#define EVENT_NAME_SIZE 80

/* Zeroed, it is a no. Text that does not apply is empty. */
struct answer {
    time_t time; /* on the site's clock */
    int mode;    /* or MODE_NONE */
    struct verdict verdict;
    bool offline;     /* no node answered */
    enum match match; /* what counts toward a lockout */

    char card[FASCN_HEX_SIZE]; /* as it was read: a FASC-N, a UUID or a CIN */
    char id[UUID_TEXT_SIZE];
    char name[PERSON_NAME_MAX + 1];
    char wiegand[FRAME_SIZE], wiegand75[FRAME_SIZE];
    char event[EVENT_NAME_SIZE]; /* the daemon's record of it */

    struct {
        int64_t total_us, card_us, match_us;
        size_t apdus, bytes;
    } cost;
};

/* Makes it a no, which has no frame, since a panel may open on the frame alone. */
void answer_refuse(struct answer *answer, const struct verdict *why);

json_t *answer_json(const struct answer *answer);

/* One line, with its end. The caller frees it. */
char *json_line(const json_t *object);

/* The empty string for a member that is missing or is no string. */
const char *json_text(const json_t *object, const char *member);
