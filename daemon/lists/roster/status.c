#include "lists/roster/status.h"

#include <glib.h>
#include <pthread.h>
#include <string.h>

#include "lists/roster/cell_kinds.h"
#include "lists/roster/fields.h"

#define WORD_MAX 24
#define TITLE_LETTERS_MAX 60

/* The parts of a title, written with nothing between them. */
#define FILLER                                                                                               \
    "(?:is|has|do|for|to|currently|twic|card|badge|credential|holder|worker|employee|emp|employment|user|"   \
    "account|site|gate|security|access|entry|enter|status|state|flag|yn|yesno|yesorno|truefalse)*"
#define ENDING "(?:e|d|[nrlt]?ed|ion|ation|al|ment)?"
#define ADMITS                                                                                               \
    "(?:activ|activat|enabl|valid|current|approv|ok|(?:in)?good(?:standing)?|inuse|authori[sz]|allow|"       \
    "permit|admit|grant|cleared|eligible)" ENDING
#define BARS                                                                                                 \
    "(?:(?:in|de)activ(?:at)?|deact|disabl|suspen[ds]|terminat|termed|revo[kc]|ban|bar|debar|block|lock|"    \
    "lockedout|(?:on)?hold|deny|denied|cancel|cancell|expired|invalid|void|delet|lost|stolen|replaced|"      \
    "superseded|returned|retired|damaged|destroyed|separated|resigned|left|ineligible|dis(?:allow|approv)|"  \
    "deauthori[sz]|noaccess|noentry)" ENDING

static const char *const active[] = {"active",   "activated", "enabled", "enable", "valid",      "current",
                                     "approved", "ok",        "good",    "inuse",  "authorized", NULL};
static const char *const lost[] = {"lost", "stolen", "loststolen", "lostorstolen", NULL};
static const char *const replaced[] = {"replaced", "superseded", NULL};
static const char *const barred[] = {"inactive",  "notactive",  "disabled",   "deactivated",
                                     "suspended", "terminated", "revoked",    "banned",
                                     "barred",    "blocked",    "donotadmit", NULL};
/* In another column these may be about something else. */
static const char *const ended[] = {"expired", "canceled", "cancelled", "invalid",   "disable",
                                    "denied",  "void",     "voided",    "deleted",   "returned",
                                    "retired", "damaged",  "destroyed", "separated", "resigned",
                                    "termed",  "locked",   "onhold",    NULL};
static const char *const yes[] = {"yes", "y", "true", NULL}, *const no[] = {"no", "n", "false", NULL};

/* In lower case, with no spaces or marks between, and "Lost card" as "lost". Empty if it is too long to be
 * one of the words. */
static const char *simplify(const char *cell, char out[WORD_MAX + 1])
{
    static const char *const things[] = {"twic", "card", "badge", "twic"};
    size_t len = 0;

    for (; *cell != '\0' && len < WORD_MAX; cell++) {
        if (len == 0 || strchr(" -_/.", *cell) == NULL)
            out[len++] = g_ascii_tolower(*cell);
    }
    out[*cell == '\0' ? len : 0] = '\0';
    for (size_t i = 0; i < G_N_ELEMENTS(things); i++) {
        if (g_str_has_prefix(out, things[i]) && g_ascii_isalpha(out[strlen(things[i])]))
            out += strlen(things[i]);
        else if (g_str_has_suffix(out, things[i]))
            out[strlen(out) - strlen(things[i])] = '\0';
    }
    return out;
}

static GRegex *grammar;

static void compile_grammar(void)
{
    grammar = g_regex_new("^" FILLER "(?:(?:current)?(?:status|state|standing|access)|(?<not>not|non|un)?"
                          "(?:(?<admits>" ADMITS ")|(?<bars>(?:" BARS "(?:or)?){1,3})))" FILLER "$",
                          0, 0, NULL);
}

static bool matched(const GMatchInfo *match, const char *name)
{
    int start;

    return g_match_info_fetch_named_pos(match, name, &start, NULL) && start >= 0;
}

/* Every word must be known, since any other may turn the sense around. */
static enum status_question question_in(const char *text)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    g_autofree char *letters = title_letters(text);
    g_autoptr(GMatchInfo) match = NULL;

    pthread_once(&once, compile_grammar);
    if (strlen(letters) > TITLE_LETTERS_MAX || !g_regex_match(grammar, letters, 0, &match))
        return ASKS_UNCLEAR;
    if (!matched(match, "admits") && !matched(match, "bars"))
        return ASKS_STATUS;
    return matched(match, "admits") != matched(match, "not") ? ASKS_IF_ACTIVE : ASKS_IF_BARRED;
}

/* As in "Active (Y=active, N=inactive)": each entry must say what the title says without it. */
static bool legend_agrees(const char *legend, enum status_question question)
{
    g_auto(GStrv) entries = g_regex_split_simple("[(),;/]| (?=\\w+=)", legend, 0, 0);

    for (char **entry = entries; *entry != NULL; entry++) {
        g_auto(GStrv) sides = g_strsplit(*entry, "=", 2);
        enum roster_status key, meaning;

        if (g_strv_length(sides) == 2 && status_read(g_strstrip(sides[0]), question, &key)
            && !((status_read(g_strstrip(sides[1]), question, &meaning)
                  || status_read(sides[1], ASKS_UNCLEAR, &meaning))
                 && (key == STATUS_ACTIVE) == (meaning == STATUS_ACTIVE)))
            return false;
    }
    return true;
}

enum status_question status_question_of(const char *title)
{
    g_autofree char *head = g_strndup(title, strcspn(title, "("));
    const char *remark = title + strlen(head);
    enum status_question question = question_in(head);

    if (strchr(remark, '=') != NULL)
        return legend_agrees(remark, question) ? question : ASKS_UNCLEAR;
    /* "Status" leaves the sense to its remark. */
    return question == ASKS_STATUS ? question_in(title) : question;
}

bool status_read(const char *cell, enum status_question question, enum roster_status *out)
{
    char simple[WORD_MAX + 1] = "";
    const char *word = simplify(cell, simple);
    bool is_yes = g_strv_contains(yes, word) || (question != ASKS_STATUS && strcmp(word, "1") == 0),
         is_no = g_strv_contains(no, word) || (question != ASKS_STATUS && strcmp(word, "0") == 0);

    if ((is_yes || is_no) && question != ASKS_UNCLEAR)
        *out = is_yes == (question == ASKS_IF_BARRED) ? STATUS_SUSPENDED : STATUS_ACTIVE;
    else if (g_strv_contains(active, word) && question != ASKS_IF_BARRED) /* a ban may be active too */
        *out = STATUS_ACTIVE;
    else if (g_strv_contains(lost, word))
        *out = STATUS_LOST;
    else if (g_strv_contains(replaced, word))
        *out = STATUS_REPLACED;
    else
        *out = g_strv_contains(barred, word) || g_strv_contains(ended, word) ? STATUS_SUSPENDED : STATUS_NONE;
    return *out != STATUS_NONE || *cell == '\0';
}

bool status_may_bar(const char *cell, enum status_question question)
{
    char simple[WORD_MAX + 1] = "";
    enum roster_status status;

    /* Under a bare "Block" or "Lock", anything but a yes or a mark may be a place or a number. */
    if (question != ASKS_UNCLEAR)
        return status_read(cell, question, &status) ? status != STATUS_ACTIVE
                                                    : question == ASKS_IF_BARRED
                && (g_ascii_strcasecmp(cell, "x") == 0 || !g_ascii_isalnum(*cell) || cell_is_like_date(cell));
    if (!g_ascii_isalpha(*cell))
        return false;
    const char *word = simplify(cell, simple);
    return g_strv_contains(barred, word) || g_strv_contains(lost, word) || g_strv_contains(replaced, word);
}
