#include "lists/canceled.h"

static const struct {
    const char *word, *title;
} kinds[LIST_KINDS] = {
    [LIST_CCL] = {"ccl", "CCL"}, [LIST_VCCL] = {"vccl", "VCCL"}, [LIST_CRL] = {"crl", "CRL"}};

const char *list_kind_word(enum list_kind kind)
{
    return kinds[kind].word;
}

const char *list_kind_title(enum list_kind kind)
{
    return kinds[kind].title;
}

bool list_kind_parse(const char *word, enum list_kind *out)
{
    for (int kind = 0; kind < LIST_KINDS; kind++) {
        if (g_ascii_strcasecmp(word, kinds[kind].word) == 0) {
            *out = (enum list_kind)kind;
            return true;
        }
    }
    return false;
}
