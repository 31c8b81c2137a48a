#include "card/kind.h"

enum card_kind card_kind_of(card_id id)
{
    return card_id_is_twic(id) ? KIND_TWIC : id >= PIV_I_PLACEHOLDER_ID ? KIND_PIV_I : KIND_PIV;
}

const char *kind_word(enum card_kind kind)
{
    return kind == KIND_TWIC ? "twic" : kind == KIND_PIV ? "piv" : "piv-i";
}

const char *kinds_title(kind_set kinds)
{
    return kinds & KIND_TWIC ? "TWIC" : kinds & KIND_PIV ? "PIV card" : "PIV-I card";
}

bool kinds_parse(const char *text, kind_set *out, struct verdict *why)
{
    g_auto(GStrv) words = g_strsplit_set(text, ", ", -1);

    *out = 0;
    for (char **word = words; *word != NULL; word++) {
        unsigned kind = KIND_TWIC;

        while (kind < KINDS_ALL && g_ascii_strcasecmp(g_strdelimit(*word, "_", '-'), kind_word(kind)) != 0)
            kind <<= 1;
        if (kind < KINDS_ALL)
            *out |= (kind_set)kind;
        else if (**word != '\0')
            return refuse(why, REASON_MALFORMED, "\"%.30s\" is not a kind of card. Use twic, piv or piv-i.",
                          *word);
    }
    return *out != 0 || refuse(why, REASON_MALFORMED, "No kind of card was given. Use twic, piv or piv-i.");
}

char *kinds_format(kind_set kinds, char out[KINDS_TEXT_SIZE])
{
    out[0] = '\0';
    for (unsigned kind = KIND_TWIC; kind < KINDS_ALL; kind <<= 1) {
        if ((kinds & kind) == 0)
            continue;
        g_strlcat(out, out[0] != '\0' ? "," : "", KINDS_TEXT_SIZE);
        g_strlcat(out, kind_word(kind), KINDS_TEXT_SIZE);
    }
    return out;
}
