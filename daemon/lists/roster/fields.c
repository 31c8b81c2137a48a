#include "lists/roster/fields.h"

#include <string.h>

#include "base/text.h"

#define TITLE_MAX 40
#define SPELLINGS_MAX 16
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Spellings are in lower case, without punctuation, and without "TWIC" or "card" in front. The first is the
 * documented one. */
static const struct {
    const char *word;
    bool may_be_misspelled; /* not where everyday words lie a letter away, as "form" does */
    const char *spellings[SPELLINGS_MAX];
} fields[ROSTER_FIELDS] = {
    [ROSTER_FASCN] = {"fascn", true, {"fascn", "fascnhex", "fascnnumber"}},
    [ROSTER_ID] = {"id", false, {"id", "fascnid", "credentialid"}},
    [ROSTER_AGENCY] = {"agency", false, {"agency", "agencycode"}},
    [ROSTER_SYSTEM] = {"system", false, {"system", "systemcode"}},
    [ROSTER_CREDENTIAL] = {"credential",
                           false,
                           {"credential", "credentialnumber", "credentialno", "credentialnum"}},
    [ROSTER_EXPIRES] = {"expires",
                        true,
                        {"expires", "expiry", "expiration", "expirydate", "expirationdate", "expdate", "exp",
                         "expire", "expiredate", "expireson", "expiresat", "validuntil", "validthrough",
                         "validto"}},
    [ROSTER_TPK] = {"tpk", true, {"tpk", "tpkhex", "tpkkey", "privacykey"}},
    [ROSTER_NAME] = {"name",
                     true,
                     {"name", "fullname", "worker", "workername", "employeename", "holder", "holdername"}},
    [ROSTER_LAST_NAME] = {"last_name", true, {"lastname", "surname", "familyname"}},
    [ROSTER_FIRST_NAME] = {"first_name", true, {"firstname", "givenname"}},
    [ROSTER_EMPLOYER] = {"employer",
                         true,
                         {"employer", "employername", "company", "companyname", "organization"}},
    [ROSTER_CIN] = {"cin", true, {"cin", "cinnumber", "identificationnumber"}},
    [ROSTER_BADGE] = {"badge", false, {"badge", "badgenumber", "badgeno", "badgenum", "badgeid"}},
    [ROSTER_STATUS] = {"status",
                       true,
                       {"status", "badgestatus", "credentialstatus", "holderstatus", "accessstatus", "active",
                        "isactive", "enabled"}},
    [ROSTER_ZONES] = {"zones", true, {"zones", "zone", "accesszones"}},
    [ROSTER_FROM] = {"from", false, {"from", "accessfrom", "accessstart", "accessstartdate"}},
    [ROSTER_UNTIL] = {"until",
                      true,
                      {"until", "accessuntil", "accessthrough", "accessend", "accessends", "accessenddate"}},
    [ROSTER_SCHEDULE] = {"schedule", true, {"schedule", "accessschedule", "accesshours"}},
};

/* Words in their own right, however near to a column's name. */
static const char *const other_words[] = {"employee",  "employees", "employed", "worked", "states",
                                          "scheduled", "note",      "same",     "zoned",  NULL};

/* What has a status or an end of its own. */
static const char *const other_matters[] = {"marital", "veteran", "citizen*", "tax",      "pay", "union",
                                            "licen?e", "dl",      "cdl",      "passport", NULL};

static const char *const date_remarks[] = {
    "date", "day",    "month", "year",     "time",     "local",     "utc",  "gmt",   "z",     "iso",
    "us",   "format", "text",  "required", "optional", "inclusive", "last", "valid", "card",  "printed",
    "as",   "on",     "of",    "from",     "the",      "front",     "if",   "any",   "known", "e",
    "g",    "or",     "tsa",   "per",      "see",      "mandatory", NULL};

const char *field_word(enum roster_field field)
{
    return fields[field].word;
}

/* Also drops a remark in parentheses, as in "Expires (UTC)". */
static const char *simplify(const char *title, char out[TITLE_MAX + 1])
{
    size_t len = 0;

    for (; *title != '\0' && *title != '(' && len < TITLE_MAX; title++) {
        if (g_ascii_isalnum(*title))
            out[len++] = g_ascii_tolower(*title);
    }
    out[len] = '\0';
    while (g_str_has_prefix(out, "twic") || g_str_has_prefix(out, "card"))
        out += strlen("twic");
    return out;
}

/* One slip of the fingers. Another first letter makes another word, as with PIN number, and so does any other
 * letter in a word of three, as with Ext. */
static bool is_misspelling(const char *word, const char *spelling)
{
    size_t len = strlen(spelling);

    if (strlen(word) > len + 1 || strlen(word) + 1 < len
        || (word[0] != spelling[0] && !(word[0] == spelling[1] && word[1] == spelling[0]))
        || (len <= strlen("tpk") && word[strspn(word, spelling)] != '\0'))
        return false;
    return text_distance(word, spelling) == 1;
}

/* In lower case. "AccessLevel1" has two. */
static char **words_of(const char *title)
{
    g_autoptr(GString) spaced = g_string_new(NULL);

    for (const char *at = title; *at != '\0'; at++) {
        if (at > title && g_ascii_isupper(at[0]) && g_ascii_islower(at[-1]))
            g_string_append_c(spaced, ' ');
        g_string_append_c(spaced, g_ascii_isalpha(*at) ? g_ascii_tolower(*at) : ' ');
    }
    return g_strsplit(spaced->str, " ", -1);
}

static bool any_word(char **words, const char *const *patterns)
{
    for (; *patterns != NULL; patterns++) {
        for (char **word = words; *word != NULL; word++) {
            if (g_pattern_match_simple(*patterns, *word))
                return true;
        }
    }
    return false;
}

/* "Expires (site badge)" is another date than the card's. A remark may tell only how a date is written. */
static bool remark_fits(const char *title, enum roster_field field)
{
    const char *remark = title + strcspn(title, "(");
    g_auto(GStrv) words = words_of(remark);

    if (field == ROSTER_STATUS)
        return !any_word(words, other_matters);
    if ((field != ROSTER_EXPIRES && field != ROSTER_FROM && field != ROSTER_UNTIL)
        || (field == ROSTER_EXPIRES && strcasestr(title, "twic") != NULL
            && !any_word(words, WORDS("no*", "site", "badge", "access")) && !any_word(words, other_matters)))
        return true;
    for (char **word = words; *word != NULL; word++) {
        if ((*word)[strspn(*word, "ymdhs")] != '\0' && !g_strv_contains(date_remarks, *word)
            && !g_regex_match_simple("^(?:[ecmp][sd]?t|[dy]*mon[dy]*)$", *word, 0, 0))
            return false;
    }
    return true;
}

static struct title_match match_spelling(const char *title)
{
    char simple[TITLE_MAX + 1] = "";
    const char *word = simplify(title, simple);
    struct title_match match = {UNLIKE, ROSTER_NO_FIELD};

    if (*word == '\0' || g_strv_contains(other_words, word))
        return match;
    for (int field = 0; field < ROSTER_FIELDS; field++) {
        for (size_t i = 0; fields[field].spellings[i] != NULL; i++) {
            if (strcmp(word, fields[field].spellings[i]) == 0)
                return (struct title_match){i == 0 && word == simple ? DOCUMENTED : OTHER_SPELLING, field};
            if (match.likeness == UNLIKE && fields[field].may_be_misspelled
                && is_misspelling(word, fields[field].spellings[i]))
                match = (struct title_match){MISSPELLED, field};
        }
    }
    return match;
}

struct title_match title_match(const char *title)
{
    struct title_match match = match_spelling(title);

    return match.likeness == UNLIKE || remark_fits(title, match.field)
        ? match
        : (struct title_match){UNLIKE, ROSTER_NO_FIELD};
}

char *title_letters(const char *title)
{
    GString *letters = g_string_new(NULL);

    for (; *title != '\0'; title++) {
        if (g_ascii_isalnum(*title) || (uint8_t)*title >= 0x80)
            g_string_append_c(letters, g_ascii_tolower(*title));
    }
    return g_string_free(letters, FALSE);
}

static bool names_an_end_or_a_status(char **words)
{
    return any_word(words,
                    WORDS("*status", "stat", "inactiv*", "disable", "disabled", "deact*", "suspen*", "term",
                          "termed", "terminat*", "termdate", "separation", "revo*", "cancel*", "lost",
                          "stolen", "blocked", "locked", "banned", "barred", "denied", "void*", "deleted",
                          "invalid", "*expir*", "exp", "until", "thru", "through", "end", "ends", "ended",
                          "ending", "*enddate", "stop"))
        || (any_word(words, WORDS("to", "till", "til"))
            && any_word(words, WORDS("date", "good", "from", "activ*", "effective")));
}

enum title_hint title_hint(const char *title)
{
    g_auto(GStrv) words = words_of(title);
    g_autofree char *letters = title_letters(title);

    if (g_strv_contains(WORDS("lastday", "lastdate", "to", "todate", "dateto", "goodto", "cardstate",
                              "badgestate", "credentialstate", "securitylevel"),
                        letters))
        return HINT_ACCESS;
    if (any_word(words, other_matters)
        || g_strv_contains(WORDS("areacode", "timezone", "frontend", "backend"), letters)
        || (any_word(
                words,
                WORDS("manager", "mgr", "supervisor", "foreman", "coordinator", "contact", "phone", "email"))
            && !names_an_end_or_a_status(words) && !any_word(words, WORDS("access*"))))
        return HINT_NONE;
    /* "Last Access" is when the card was used. */
    if (any_word(words, WORDS("last")))
        return (any_word(words, WORDS("day", "valid", "authorized", "allowed"))
                || g_str_has_prefix(letters, "lastdate"))
                && !any_word(words, WORDS("used", "modified", "updated", "read", "seen", "training"))
                && !g_str_equal(letters, "lastvalidaccess")
            ? HINT_END
            : HINT_NONE;
    if (any_word(words, WORDS("by")))
        return names_an_end_or_a_status(words) ? HINT_END : HINT_NONE;
    if (names_an_end_or_a_status(words))
        return HINT_ACCESS;
    if (any_word(words,
                 WORDS("till", "til", "finish*", "exit*", "left", "leaving", "leave", "departed", "departure",
                       "offboard*", "lapse*", "resign*", "separated", "cutoff", "removal", "removed")))
        return g_str_equal(letters, "exittime") ? HINT_NONE : HINT_END;
    if (any_word(words, WORDS("start*", "begin*", "from", "activat*", "effective")))
        return HINT_START;
    return any_word(words,
                    WORDS("active", "enabled", "valid*", "access*", "clearance*", "permission*", "privilege*",
                          "authoriz*", "allowed", "zone*", "area", "areas", "door*", "schedule*"))
        ? HINT_ACCESS
        : HINT_NONE;
}
