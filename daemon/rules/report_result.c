#include "rules/report_result.h"

#include <string.h>

#include "base/reason.h"

#define FALSE_VALUE "(0+|-\\d+|false|f|no|n|off|none|null)"

static const char *const yeses[] = {"ok",      "true",   "yes",     "success",  "successful", "grant",
                                    "granted", "allow",  "allowed", "accepted", "valid",      "admitted",
                                    "pass",    "passed", "admit",   "accept",   NULL};
static const char *const noes[] = {"false",   "no",      "not",    "deny",     "denied", "refuse",
                                   "refused", "refusal", "reject", "rejected", "fail",   "failed",
                                   "failure", "invalid", "error",  NULL};
/* A no when said of a card, though not of a door. */
static const char *const bars[] = {"lockout",     "locked",   "blocked",   "barred",       "banned",
                                   "cancelled",   "declined", "forbidden", "hotlist",      "hotlisted",
                                   "blacklisted", "lost",     "stolen",    "unauthorized", NULL};

static GStrv words_of(const char *text, const char *letters)
{
    g_autofree char *lower = g_ascii_strdown(text != NULL ? text : "", -1);

    return g_strsplit(g_strstrip(g_strcanon(lower, letters, ' ')), " ", -1);
}

static bool has_any(const char *text, const char *const *wanted)
{
    g_auto(GStrv) words = words_of(text, G_CSET_a_2_z);

    for (char **word = words; *word != NULL; word++) {
        if (g_strv_contains(wanted, *word))
            return true;
    }
    return false;
}

/* Whatever follows "ok" is a remark, such as a warning about an old list. */
static bool starts_with_ok(const char *text)
{
    g_auto(GStrv) words = words_of(text, G_CSET_a_2_z "_");

    return g_strcmp0(words[0], reason_word(REASON_OK)) == 0;
}

static const char *refusal_named(const char *text, const char *letters)
{
    g_auto(GStrv) words = words_of(text, letters);

    for (char **word = words; *word != NULL; word++) {
        enum reason reason;

        if (reason_parse(*word, &reason) && reason != REASON_OK)
            return reason_word(reason);
    }
    return NULL;
}

/* As in granted=0 or {"ok": false}, but not in "ok: No finger was asked for." */
static bool negates_a_yes(const char *text)
{
    g_autofree char *any_yes = g_strjoinv("|", (char **)yeses);
    g_autofree char *pattern = g_strdup_printf("(?<![a-z])(%s)[\"' ]*(=[\"' ]*" FALSE_VALUE
                                               "\\b|:?[\"' ]*\\b" FALSE_VALUE "[\"' ]*($|[,;}]))",
                                               any_yes);

    return text != NULL && g_regex_match_simple(pattern, text, G_REGEX_CASELESS, 0);
}

bool report_is_about_access(const char *kind, bool names_card)
{
    return names_card || strcasestr(kind, "access") != NULL;
}

const char *report_reason(const char *kind, const char *result, bool names_card)
{
    bool about_access = report_is_about_access(kind, names_card);
    const char *named = refusal_named(result, G_CSET_a_2_z "_");
    bool said_ok = starts_with_ok(result);

    if (named != NULL && !said_ok)
        return named;
    if (about_access) {
        named = refusal_named(kind, G_CSET_a_2_z "_");
        named = named != NULL ? named : refusal_named(kind, G_CSET_a_2_z);
        if (named != NULL)
            return named;
        if (has_any(kind, noes) || has_any(kind, bars) || negates_a_yes(result)
            || (!said_ok && has_any(result, bars)))
            return "refused";
    }
    if (said_ok)
        return reason_word(REASON_OK);
    if (has_any(result, noes) || has_any(kind, noes))
        return "refused";
    return about_access && result != NULL && !has_any(result, yeses) ? "reported" : reason_word(REASON_OK);
}
