#include "lists/roster_header.h"

#include <string.h>

#include "base/text.h"

#define TITLE_MAX 40
#define SPELLINGS_MAX 16

/* In lower case, without punctuation, and without "TWIC" or "card" in front. The first is the documented
 * one. */
static const char *const spellings[FIELD_COUNT][SPELLINGS_MAX] = {
    [FIELD_FASCN] = {"fascn", "fascnhex", "fascnnumber"},
    [FIELD_EXPIRES] = {"expires", "expiry", "expiration", "expirydate", "expirationdate", "expdate", "exp",
                       "expire", "expiredate", "expireson", "expiresat", "validuntil", "validthrough",
                       "validto"},
    [FIELD_TPK] = {"tpk", "tpkhex", "tpkkey", "privacykey"},
    [FIELD_NAME] = {"name", "fullname", "worker", "workername", "employeename", "holder", "holdername"},
    [FIELD_EMPLOYER] = {"employer", "employername", "company", "companyname", "organization"},
    [FIELD_CIN] = {"cin", "cinnumber", "identificationnumber"},
    [FIELD_ZONES] = {"zones", "zone", "accesszones"},
    [FIELD_LAST_NAME] = {"lastname", "surname", "familyname"},
    [FIELD_FIRST_NAME] = {"firstname", "givenname"},
};

/* Words in their own right, however near to a column's name. */
static const char *const other_words[] = {"employee",  "employees", "employed", "employeeid", "employerid",
                                          "companyid", "workerid",  "holderid", "zoneid",     NULL};

enum likeness {
    UNLIKE,
    MISSPELLED,
    OTHER_SPELLING,
    DOCUMENTED,
};

struct match {
    enum likeness likeness;
    enum roster_field field;
};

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

static bool is_misspelling(const char *word, const char *spelling)
{
    size_t len = strlen(spelling);

    /* One letter turns cin into pin or vin, so the short names must start alike. */
    if (len <= 4 && word[0] != spelling[0] && !(word[0] == spelling[1] && word[1] == spelling[0]))
        return false;
    size_t allowed = len >= 7 ? 2 : 1;
    return strlen(word) <= len + allowed && strlen(word) + allowed >= len
        && text_distance(word, spelling) <= allowed;
}

static struct match match_title(const char *title)
{
    char simple[TITLE_MAX + 1] = "";
    const char *word = simplify(title, simple);
    struct match match = {UNLIKE, FIELD_COUNT};

    if (*word == '\0' || g_strv_contains(other_words, word))
        return match;
    for (int field = 0; field < FIELD_COUNT; field++) {
        for (size_t i = 0; spellings[field][i] != NULL; i++) {
            if (strcmp(word, spellings[field][i]) == 0)
                return (struct match){i == 0 && word == simple ? DOCUMENTED : OTHER_SPELLING, field};
            if (match.likeness == UNLIKE && is_misspelling(word, spellings[field][i]))
                match = (struct match){MISSPELLED, field};
        }
    }
    return match;
}

size_t roster_header_score(const struct table_row *row)
{
    bool named[FIELD_COUNT + 1] = {0};
    size_t score = 0;

    for (size_t i = 0; i < row->count; i++)
        named[match_title(row->cells[i]).field] = true;
    for (int field = 0; field < FIELD_COUNT; field++)
        score += named[field];
    return score;
}

static bool assign_columns(const struct table_row *row, struct roster_header *out, struct verdict *why)
{
    enum likeness best[FIELD_COUNT] = {UNLIKE};
    size_t rival[FIELD_COUNT] = {0};

    for (size_t i = 0; i < row->count; i++) {
        struct match match = match_title(row->cells[i]);

        if (match.likeness == UNLIKE || match.likeness < best[match.field])
            continue;
        rival[match.field] = match.likeness == best[match.field] ? out->column[match.field] + 1 : 0;
        best[match.field] = match.likeness;
        out->column[match.field] = i;
    }
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (best[field] == MISSPELLED)
            return refuse(
                why, REASON_MALFORMED,
                "Line %zu: the column \"%.40s\" looks like a misspelling of \"%s\". Correct it, or give it a "
                "clearly different name to have it left out.",
                row->line, row->cells[out->column[field]], spellings[field][0]);
        if (rival[field] != 0)
            return refuse(why, REASON_MALFORMED,
                          "Line %zu: columns %zu and %zu both stand for \"%s\". Remove or rename one.",
                          row->line, rival[field], out->column[field] + 1, spellings[field][0]);
    }
    return true;
}

static bool is_used(const struct roster_header *header, size_t column)
{
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (header->column[field] == column)
            return true;
    }
    return false;
}

bool roster_header_read(const struct table_row *row, struct roster_header *out, GPtrArray *notes,
                        struct verdict *why)
{
    *out = (struct roster_header){.line = row->line, .count = row->count, .width = row->width};
    for (int field = 0; field < FIELD_COUNT; field++)
        out->column[field] = COLUMN_NONE;
    if (!assign_columns(row, out, why))
        return false;
    for (int field = FIELD_FASCN; field <= FIELD_EXPIRES; field++) {
        if (out->column[field] == COLUMN_NONE)
            return refuse(why, REASON_MALFORMED,
                          "The header on line %zu has no column \"%s\". A roster needs fascn and expires.",
                          row->line, spellings[field][0]);
    }
    if (out->column[FIELD_NAME] != COLUMN_NONE)
        out->column[FIELD_LAST_NAME] = out->column[FIELD_FIRST_NAME] = COLUMN_NONE;
    for (size_t i = 0; i < row->count; i++) {
        g_autofree char *title = text_clean(span_of_string(row->cells[i]), TITLE_MAX);

        if (!is_used(out, i))
            g_ptr_array_add(notes,
                            *title != '\0'
                                ? g_strdup_printf("The column \"%s\" was left out.", title)
                                : g_strdup_printf("Column %zu has no name and was left out.", i + 1));
    }
    return true;
}
