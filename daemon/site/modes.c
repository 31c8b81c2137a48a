#include "site/modes.h"

#include <string.h>

static const char *const claim_words[CLAIM_COUNT] = {"chuid", "card_auth", "fingerprints", "face"};

/* A list of words, each of which `add` puts into the set. */
static bool set_parse(const char *text, uint8_t all, bool (*add)(const char *, uint8_t *, struct verdict *),
                      uint8_t *out, struct verdict *why)
{
    g_auto(GStrv) words = g_strsplit_set(text, ", ", -1);
    uint8_t set = 0;

    for (char **word = words; *word != NULL; word++) {
        if (g_ascii_strcasecmp(*word, "all") == 0)
            set = all;
        else if (**word != '\0' && g_ascii_strcasecmp(*word, "none") != 0 && !add(*word, &set, why))
            return false;
    }
    *out = set;
    return true;
}

static bool add_modes(const char *word, mode_set *set, struct verdict *why)
{
    bool range = strlen(word) == 3 && word[1] == '-';
    int first = g_ascii_digit_value(word[0]);
    int last = range ? g_ascii_digit_value(word[2]) : first;

    if ((!range && word[1] != '\0') || first < 0 || last < first || last >= MODE_COUNT)
        return refuse(why, REASON_MALFORMED,
                      "\"%.20s\" is not a mode. Give modes from 0 to 6, as in 4, 2,4,6 or 1-6, or none.",
                      word);
    for (int mode = first; mode <= last; mode++)
        *set |= MODE(mode);
    return true;
}

bool modes_parse(const char *text, mode_set *out, struct verdict *why)
{
    return set_parse(text, MODES_ALL, add_modes, out, why);
}

char *modes_format(mode_set modes, char out[MODES_TEXT_SIZE])
{
    char *end = out;

    for (int mode = 0; mode < MODE_COUNT; mode++) {
        if (modes & MODE(mode)) {
            *end++ = (char)('0' + mode);
            *end++ = ',';
        }
    }
    if (end == out)
        g_strlcpy(out, "none", MODES_TEXT_SIZE);
    else
        end[-1] = '\0';
    return out;
}

const char *claim_word(enum claim claim)
{
    return claim_words[claim];
}

bool claim_parse(const char *word, claim_set *set, struct verdict *why)
{
    g_autofree char *spelled = g_strdelimit(g_ascii_strdown(word, -1), "-", '_');

    for (int claim = 0; claim < CLAIM_COUNT; claim++) {
        if (strcmp(spelled, claim_words[claim]) == 0) {
            *set |= CLAIM(claim);
            return true;
        }
    }
    return refuse(
        why, REASON_MALFORMED,
        "\"%.30s\" is not a check that a reader can do. Use chuid, card_auth, fingerprints or face.", word);
}

bool claims_parse(const char *text, claim_set *out, struct verdict *why)
{
    return set_parse(text, CLAIM(CLAIM_COUNT) - 1, claim_parse, out, why);
}
