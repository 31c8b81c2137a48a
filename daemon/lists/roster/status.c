#include "lists/roster/status.h"

#include <glib.h>
#include <string.h>

#define WORD_MAX 16

static const char *const active[] = {"active",   "activated", "enabled", "enable", "valid",      "current",
                                     "approved", "ok",        "good",    "inuse",  "authorized", NULL};
static const char *const lost[] = {"lost", "stolen", "loststolen", "lostorstolen", NULL};
static const char *const replaced[] = {"replaced", "reissued", "superseded", NULL};
static const char *const barred[] = {"inactive",  "notactive",  "disabled", "deactivated",
                                     "suspended", "terminated", "revoked",  "banned",
                                     "barred",    "blocked",    NULL};
/* In another column these may be about something else. */
static const char *const ended[] = {"expired",   "canceled",  "cancelled", "invalid",  "disable", "denied",
                                    "void",      "voided",    "deleted",   "returned", "retired", "damaged",
                                    "destroyed", "separated", "resigned",  "termed",   "locked",  NULL};
static const char *const yes[] = {"yes", "y", "true", NULL}, *const no[] = {"no", "n", "false", NULL};

/* In lower case, with no spaces or marks between. Empty if it is too long to be one of the words. */
static const char *simplify(const char *cell, char out[WORD_MAX + 1])
{
    size_t len = 0;

    for (; *cell != '\0' && len < WORD_MAX; cell++) {
        if (len == 0 || strchr(" -_/.", *cell) == NULL)
            out[len++] = g_ascii_tolower(*cell);
    }
    out[*cell == '\0' ? len : 0] = '\0';
    return out;
}

static bool title_has(const char *title, const char *const *words)
{
    while (*words != NULL && strcasestr(title, *words) == NULL)
        words++;
    return *words != NULL;
}

enum status_question status_question_of(const char *title)
{
    if (title_has(title, barred) || title_has(title, lost) || title_has(title, replaced)
        || title_has(title, ended))
        return ASKS_IF_BARRED;
    return title_has(title, active) ? ASKS_IF_ACTIVE : ASKS_STATUS;
}

bool status_read(const char *cell, enum status_question question, enum roster_status *out)
{
    char simple[WORD_MAX + 1];
    const char *word = simplify(cell, simple);
    bool is_yes = g_strv_contains(yes, word) || (question != ASKS_STATUS && strcmp(word, "1") == 0),
         is_no = g_strv_contains(no, word) || (question != ASKS_STATUS && strcmp(word, "0") == 0);

    if (is_yes || is_no)
        *out = is_yes == (question == ASKS_IF_BARRED) ? STATUS_SUSPENDED : STATUS_ACTIVE;
    else if (g_strv_contains(active, word))
        *out = STATUS_ACTIVE;
    else if (g_strv_contains(lost, word))
        *out = STATUS_LOST;
    else if (g_strv_contains(replaced, word))
        *out = STATUS_REPLACED;
    else
        *out = g_strv_contains(barred, word) || g_strv_contains(ended, word) ? STATUS_SUSPENDED : STATUS_NONE;
    return *out != STATUS_NONE || *cell == '\0';
}

bool status_is_plain_no(const char *cell)
{
    char simple[WORD_MAX + 1];

    return g_ascii_isalpha(*cell)
        && (g_strv_contains(barred, simplify(cell, simple)) || g_strv_contains(lost, simple)
            || g_strv_contains(replaced, simple));
}
