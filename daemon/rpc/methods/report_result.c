#include "rpc/methods/report_result.h"

#include <string.h>

#include "base/reason.h"

static const char *const yeses[] = {"ok",    "true",     "yes",   "success", "successful",
                                    "grant", "granted",  "allow", "allowed", "accepted",
                                    "valid", "admitted", "pass",  "passed",  NULL};
static const char *const noes[] = {"false",   "no",      "not",    "deny",     "denied", "refuse",
                                   "refused", "refusal", "reject", "rejected", "fail",   "failed",
                                   "failure", "invalid", "error",  NULL};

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
static const char *first_reason(const char *text)
{
    g_auto(GStrv) words = words_of(text, G_CSET_a_2_z "_");

    for (char **word = words; *word != NULL; word++) {
        enum reason reason;

        if (reason_parse(*word, &reason) && (word == words || reason != REASON_OK))
            return reason_word(reason);
    }
    return NULL;
}

const char *report_reason(const char *kind, const char *result, bool names_card)
{
    const char *named = first_reason(result);

    if (named != NULL)
        return named;
    if (has_any(result, noes) || has_any(kind, noes))
        return "refused";
    bool is_decision = result != NULL && (names_card || strcasestr(kind, "access") != NULL);
    return is_decision && !has_any(result, yeses) ? "reported" : reason_word(REASON_OK);
}
