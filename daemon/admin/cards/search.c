#include "admin/cards/search.h"

#include <string.h>

#define WORDS_MAX 8
#define FASCN_PREFIX_LEAST 12 /* hex digits; fewer would be some other number too often */

struct search {
    bool exact; /* the text is one whole card number */
    card_id id;
    card_cin cin;
    char **words; /* each must occur */
    char *number; /* the text without separators, if it is only hex digits */
    bool decimal;
};

/* Without case and accents. */
static char *fold(const char *text)
{
    g_autofree char *apart = g_utf8_normalize(text, -1, G_NORMALIZE_ALL);
    GString *folded = g_string_new(NULL);

    for (const char *at = apart; at != NULL && *at != '\0'; at = g_utf8_next_char(at)) {
        if (!g_unichar_ismark(g_utf8_get_char(at)))
            g_string_append_unichar(folded, g_unichar_tolower(g_utf8_get_char(at)));
    }
    return g_string_free(folded, FALSE);
}

static char *bare_number(const char *text)
{
    GString *digits = g_string_new(NULL);

    for (; *text != '\0' && (g_ascii_isxdigit(*text) || strchr(" -:", *text) != NULL); text++) {
        if (g_ascii_isxdigit(*text))
            g_string_append_c(digits, g_ascii_toupper(*text));
    }
    return g_string_free(digits, *text != '\0' || digits->len == 0);
}

struct search *search_new(const char *text)
{
    struct search *search = g_new0(struct search, 1);
    g_autofree char *folded = fold(text != NULL ? text : "");
    struct identifier identifier;
    struct verdict why;

    search->words = g_strsplit_set(folded, " ,", WORDS_MAX);
    search->cin = CIN_NONE;
    if (text == NULL)
        return search;
    search->exact = identifier_parse(text, &identifier, &why);
    /* Other cards than PIV-I ones have such a UUID too. */
    search->exact = search->exact && !card_id_is_of_uuid(identifier.id);
    search->id = search->exact ? identifier.id : 0;
    if (!cin_parse(text, &search->cin, &why))
        search->cin = CIN_NONE;
    search->number = bare_number(text);
    search->decimal =
        search->number != NULL && strspn(search->number, "0123456789") == strlen(search->number);
    return search;
}

void search_free(struct search *search)
{
    g_strfreev(search->words);
    g_free(search->number);
    g_free(search);
}

static bool has_digits(uint64_t number, size_t width, const char *wanted)
{
    char digits[CARD_ID_TEXT_SIZE] = {0};

    for (size_t i = width; i > 0; i--, number /= 10)
        digits[i - 1] = (char)('0' + number % 10);
    return strstr(digits, wanted) != NULL;
}

static bool matches_number(const struct search *search, const struct card *card)
{
    char hex[FASCN_HEX_SIZE];

    if (search->number == NULL)
        return false;
    if (card->by_uuid)
        return strstr(hex_encode(span_of(card->uuid, UUID_BYTES), hex), search->number) == hex;
    if (search->decimal)
        return has_digits(card->id, 14, search->number)
            || (card->cin != CIN_NONE && has_digits(card->cin, CIN_DIGITS, search->number));
    return (strlen(search->number) >= FASCN_PREFIX_LEAST && !card->by_id
            && strstr(fascn_format_hex(&card->fascn, hex), search->number) != NULL)
        || (card->proof != NULL && card->proof->has_uuid
            && strcmp(hex_encode(span_of(card->proof->uuid, UUID_BYTES), hex), search->number) == 0);
}

static bool contains(const char *text, const char *word)
{
    if (text == NULL || g_str_is_ascii(text))
        return text != NULL && strcasestr(text, word) != NULL;
    g_autofree char *folded = fold(text);
    return strstr(folded, word) != NULL;
}

static bool matches_words(const struct search *search, const struct card *card)
{
    for (char **word = search->words; *word != NULL; word++) {
        if (**word != '\0' && !contains(card->name, *word) && !contains(card->employer, *word)
            && !contains(card->badge, *word))
            return false;
    }
    return true;
}

bool search_matches(const struct search *search, const struct card *card)
{
    return matches_words(search, card) || (search->cin != CIN_NONE && card->cin == search->cin)
        || (search->exact ? card->id == search->id : matches_number(search, card));
}
